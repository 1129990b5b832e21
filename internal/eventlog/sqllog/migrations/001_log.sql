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
-- Takes a group of appends, and returns the indexes, from 0, of those that were not at their stream's
-- revision. streams, revisions and counts describe the appends; types and sizes their events, each of
-- which is in packed as 16 bytes of id, 32 of hash and its data.
CREATE FUNCTION log_append(streams TEXT[], revisions BIGINT[], counts INT[], types TEXT[], sizes INT[], packed BYTEA)
RETURNS INT[] LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    head BIGINT;
    refused INT[];
BEGIN
    UPDATE log_head SET position = position + cardinality(types) RETURNING position - cardinality(types) INTO STRICT head;

    -- This statement's snapshot is taken under the lock, so it sees every earlier commit.
    WITH appends AS MATERIALIZED (
        SELECT a.*, sum(a.count) OVER (ORDER BY a.n) - a.count AS before,
            a.revision = coalesce((SELECT max(revision) + 1 FROM log_events WHERE stream = a.stream COLLATE "C"), 0) AS current
        FROM unnest(streams, revisions, counts) WITH ORDINALITY a (stream, revision, count, n)
    ), taken AS MATERIALIZED (
        SELECT DISTINCT ON (stream) * FROM appends WHERE current ORDER BY stream, n
    ), events AS (
        SELECT e.*, (sum(48 + e.size) OVER (ORDER BY e.n) - 48 - e.size)::INT AS at
        FROM unnest(types, sizes) WITH ORDINALITY e (type, size, n)
    ), inserted AS (
        INSERT INTO log_events
        SELECT head + e.n, t.stream, t.revision + i - 1, substr(packed, e.at + 1, 16), e.type, substr(packed, e.at + 17, 32),
            convert_from(substr(packed, e.at + 49, e.size), 'UTF8')
        FROM taken t CROSS JOIN generate_series(1, t.count) i JOIN events e ON e.n = t.before + i
        ORDER BY e.n
    )
    SELECT array_agg(n - 1) INTO refused FROM appends WHERE n NOT IN (SELECT n FROM taken);
    RETURN refused;
END
$$;
{{end}}
