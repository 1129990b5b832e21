-- Short-lived rows that all nodes share. They are not events. Times are microseconds since 1970.

CREATE TABLE used_signatures (
    id         {{.ID}} PRIMARY KEY,
    expires_at BIGINT NOT NULL
) {{.Clustered}};
CREATE INDEX used_signatures_by_expiry ON used_signatures (expires_at);

-- The id is a hash of the cookie, so that reading this table signs nobody in.
CREATE TABLE sessions (
    id         {{.ID}} PRIMARY KEY,
    data       {{.Bytes}} NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- Attempts at a password, counted so that guessing is slow on every node at once.
CREATE TABLE attempts (
    subject    {{.ID}} PRIMARY KEY,
    failures   BIGINT NOT NULL,
    -- Attempts that have begun and may yet prove right. They hold others back, but are not failures.
    undecided  BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
) {{.Clustered}};
CREATE INDEX attempts_by_expiry ON attempts (expires_at);
