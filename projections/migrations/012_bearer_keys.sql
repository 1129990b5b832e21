-- The keyed hash of each bearer key, of any kind of account, and when a rotation ends it.
CREATE TABLE bearer_keys (
    digest  {{.ID}} PRIMARY KEY,
    key_id  {{.ID}} NOT NULL,
    ends_at BIGINT NOT NULL
) {{.Clustered}};
CREATE INDEX bearer_keys_by_key ON bearer_keys (key_id);
