-- With no index on a key's status, and room in its page, PostgreSQL changes it without touching any index.
-- Only a pair is ever pending.
DROP INDEX keys_pending;
CREATE INDEX keys_pairs ON keys (seq) WHERE kind = 'pair';
{{if .Postgres}}ALTER TABLE keys SET (fillfactor = 50);{{end}}
