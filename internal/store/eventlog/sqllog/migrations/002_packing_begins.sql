-- The first release would take a packed stream for a shorter one. It does not start once this is applied,
-- and a node that is running fails: each of its reads and inserts names the column, or calls the function.

{{if .Postgres}}
-- Commits queue behind this while it waits for its lock, which a dump would keep from it for hours.
SET LOCAL lock_timeout = '2s';
DROP FUNCTION log_append;
{{end}}

ALTER TABLE log_events RENAME COLUMN hash TO chain_hash;
