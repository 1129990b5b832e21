CREATE TABLE snapshots (
    account_id {{.ID}} PRIMARY KEY,
    -- How many events the state covers.
    length     BIGINT NOT NULL,
    hash       TEXT NOT NULL,
    proof      TEXT NOT NULL,
    state      TEXT NOT NULL
);

-- A row is only a pointer, and is checked against the event that it points to.
CREATE TABLE idempotency_keys (
    account_id {{.ID}} NOT NULL,
    key        {{.ID}} NOT NULL,
    revision   BIGINT NOT NULL,
    PRIMARY KEY (account_id, key)
) {{.Clustered}};
