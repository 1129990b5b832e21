CREATE TABLE log_events (
    position {{if .Postgres}}BIGINT{{else}}INTEGER{{end}} PRIMARY KEY,
    stream   {{.ID}} NOT NULL,
    revision BIGINT NOT NULL,
    id       {{.Bytes}} NOT NULL,
    type     TEXT NOT NULL,
    hash     {{.Bytes}} NOT NULL,
    -- Text, not jsonb, which would respell the bytes that the hash covers.
    data     TEXT NOT NULL,
    UNIQUE (stream, revision)
);

-- Every commit locks this one row, so positions are assigned in commit order and no reader can pass
-- over a late commit.
CREATE TABLE log_head (position BIGINT NOT NULL);
INSERT INTO log_head VALUES (0);
