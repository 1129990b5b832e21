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

-- This takes over from log_append, which stays until the first release is to be stopped. Its last eight
-- arguments and its first result are that function's.
--
-- The log is undisturbed if it still ends with the event last_id. The writer then knows how long the streams
-- are that it has written to, and the appends that it marks as sure need no look-up.
CREATE FUNCTION log_write(
    last_id BYTEA, sure BOOLEAN[],
    streams TEXT[], revisions BIGINT[], appends INT[], steps INT[], types TEXT[], starts INT[], sizes INT[], packed BYTEA,
    OUT refused INT[], OUT undisturbed BOOLEAN
) LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    head BIGINT;
BEGIN
    UPDATE log_head SET position = position + cardinality(types) RETURNING position - cardinality(types) INTO STRICT head;

    -- From here on snapshots are taken under the lock, so they see every earlier commit.
    -- With ORDER BY, even a plan that was made for an empty table uses the index.
    SELECT position = head AND id = last_id INTO undisturbed FROM log_events ORDER BY position DESC LIMIT 1;
    undisturbed := undisturbed IS TRUE;
    IF undisturbed AND true = ALL (sure) THEN
        refused := '{}';
    ELSE
        refused := ARRAY(
            SELECT a.n FROM unnest(streams, revisions) WITH ORDINALITY a (stream, revision, n)
            WHERE NOT (undisturbed AND sure[a.n])
            AND a.revision <> coalesce((SELECT revision + 1 FROM log_events WHERE stream = a.stream COLLATE "C" ORDER BY revision DESC LIMIT 1), 0));
    END IF;

    INSERT INTO log_events
    SELECT head + e.n, streams[e.append], revisions[e.append] + e.step, substr(packed, e.start + 1, 16), e.type,
        substr(packed, e.start + 17, 32), convert_from(substr(packed, e.start + 49, e.size), 'UTF8')
    FROM unnest(appends, steps, types, starts, sizes) WITH ORDINALITY e (append, step, type, start, size, n)
    WHERE e.append <> ALL (refused);
END
$$;
{{end}}
