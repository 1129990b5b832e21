-- The open holds of a key or an account, added up by when they expire. A row covers the 2^span
-- microseconds that begin at slot × 2^span.
CREATE TABLE hold_sums (
    owner_id {{.ID}} NOT NULL,
    span     BIGINT NOT NULL,
    slot     BIGINT NOT NULL,
    holds    BIGINT NOT NULL,
    amount   {{.Money}} NOT NULL,
    PRIMARY KEY (owner_id, span, slot)
) {{.Clustered}};
CREATE INDEX hold_sums_emptied ON hold_sums (holds) WHERE holds = 0;

-- An erasure goes through an account's secrets a part at a time.
DROP INDEX key_secrets_by_account;
CREATE INDEX key_secrets_by_account ON key_secrets (account_id, key_id);
