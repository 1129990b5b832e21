-- The ids that providers have given to each account.
CREATE TABLE owned_ids (
    account_id    {{.ID}} NOT NULL,
    upstream      {{.ID}} NOT NULL,
    -- A hash, since an id can be long and is in no format that we know.
    digest        {{.ID}} NOT NULL,
    -- The call whose reply had the id.
    call_id       TEXT NOT NULL,
    input_tokens  BIGINT NOT NULL,
    output_tokens BIGINT NOT NULL,
    hides         BOOLEAN NOT NULL,
    expires_at    BIGINT NOT NULL,
    PRIMARY KEY (account_id, upstream, digest)
) {{.Clustered}};
CREATE INDEX owned_ids_by_expiry ON owned_ids (expires_at);
