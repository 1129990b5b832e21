-- Times are microseconds since 1970, days are in the ledger's zone, and seq is the log's position of the
-- event that made the row. A search column is its row's text in folded case.

CREATE TABLE accounts (
    id         {{.ID}} PRIMARY KEY,
    seq        BIGINT NOT NULL UNIQUE,
    kind       TEXT NOT NULL,
    status     TEXT NOT NULL,
    name       TEXT NOT NULL,
    search     TEXT NOT NULL,
    email      TEXT NOT NULL,
    terms      TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX accounts_by_kind ON accounts (kind, seq);

CREATE TABLE keys (
    id         {{.ID}} PRIMARY KEY,
    account_id {{.ID}} NOT NULL,
    seq        BIGINT NOT NULL UNIQUE,
    kind       TEXT NOT NULL,
    status     TEXT NOT NULL,
    name       TEXT NOT NULL,
    search     TEXT NOT NULL,
    metadata   TEXT NOT NULL,
    hint       TEXT NOT NULL,
    access_key TEXT NOT NULL,
    tag        TEXT NOT NULL,
    bound_to   TEXT NOT NULL,
    terms      TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX keys_by_account ON keys (account_id, seq);
CREATE INDEX keys_by_partner_name ON keys (name) WHERE tag <> '';
CREATE INDEX keys_pending ON keys (seq) WHERE status = 'pending';

-- The signing secrets that still work, or did until lately, sealed as they are in the log.
CREATE TABLE key_secrets (
    key_id     {{.ID}} NOT NULL,
    revision   BIGINT NOT NULL,
    account_id {{.ID}} NOT NULL,
    access_key {{.ID}} NOT NULL,
    secret     TEXT NOT NULL,
    issued_at  BIGINT NOT NULL,
    ends_at    BIGINT NOT NULL,
    PRIMARY KEY (key_id, revision)
);
CREATE INDEX key_secrets_by_access_key ON key_secrets (access_key);
CREATE INDEX key_secrets_by_account ON key_secrets (account_id);
