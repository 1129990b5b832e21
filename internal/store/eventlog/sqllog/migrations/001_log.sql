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

{{if .Postgres}}
-- Takes a group of appends to different streams, and returns the numbers, from 1, of those that were not
-- at their stream's revision. The first two arrays describe the appends, and the rest their events. An
-- event lies in packed from its start on, as 16 bytes of id, 32 of hash and its data.
CREATE FUNCTION log_append(
    streams TEXT[], revisions BIGINT[], appends INT[], steps INT[], types TEXT[], starts INT[], sizes INT[], packed BYTEA
) RETURNS INT[] LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    head BIGINT;
    refused INT[];
BEGIN
    UPDATE log_head SET position = position + cardinality(types) RETURNING position - cardinality(types) INTO STRICT head;

    -- This statement's snapshot is taken under the lock, so it sees every earlier commit.
    refused := ARRAY(
        SELECT a.n FROM unnest(streams, revisions) WITH ORDINALITY a (stream, revision, n)
        WHERE a.revision <> coalesce((SELECT revision + 1 FROM log_events WHERE stream = a.stream COLLATE "C" ORDER BY revision DESC LIMIT 1), 0));

    INSERT INTO log_events
    SELECT head + e.n, streams[e.append], revisions[e.append] + e.step, substr(packed, e.start + 1, 16), e.type,
        substr(packed, e.start + 17, 32), convert_from(substr(packed, e.start + 49, e.size), 'UTF8')
    FROM unnest(appends, steps, types, starts, sizes) WITH ORDINALITY e (append, step, type, start, size, n)
    WHERE e.append <> ALL (refused);
    RETURN refused;
END
$$;
{{end}}
