-- Nothing here disturbs the first release, which does not know that it is there.

CREATE TABLE log_blocks (
    -- That of the block's first event.
    position {{if .Postgres}}BIGINT{{else}}INTEGER{{end}} PRIMARY KEY,
    data     {{.Bytes}} NOT NULL
);

-- Finds a stream's blocks. There is a row for each run of its events that lies in one.
CREATE TABLE log_runs (
    stream        {{.ID}} NOT NULL,
    last_revision BIGINT NOT NULL,
    block         BIGINT NOT NULL,
    PRIMARY KEY (stream, last_revision)
) {{.Clustered}};

-- A row for each stretch of positions that has blocks.
CREATE TABLE log_spans (
    start    BIGINT PRIMARY KEY,
    reach    BIGINT NOT NULL,
    checksum BIGINT NOT NULL
) {{.Clustered}};

{{if .Postgres}}
-- Blocks are compressed already.
ALTER TABLE log_blocks ALTER data SET STORAGE EXTERNAL;

-- log_write is a copy of log_append, so that the first release can be stopped by dropping that.
DO $$ BEGIN EXECUTE replace(pg_get_functiondef('log_append'::regproc), 'log_append(', 'log_write('); END $$;
{{end}}
