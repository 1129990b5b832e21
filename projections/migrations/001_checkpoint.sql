-- One row, written in the same transaction as the rows that it covers.
CREATE TABLE checkpoint (
    position       BIGINT NOT NULL,
    -- The last event applied. The read models are not trusted unless the log has that very event.
    event_position BIGINT NOT NULL,
    stream         TEXT NOT NULL,
    length         BIGINT NOT NULL,
    hash           TEXT NOT NULL,
    -- Why the projector cannot go on, if it cannot.
    fault          TEXT NOT NULL
);
INSERT INTO checkpoint VALUES (0, 0, '', 0, '', '');

{{if .Postgres}}
-- The product registers functions of the same names in SQLite, where money is text.
CREATE FUNCTION money_add(NUMERIC, NUMERIC) RETURNS NUMERIC LANGUAGE SQL IMMUTABLE AS 'SELECT $1 + $2';
CREATE AGGREGATE money_sum(NUMERIC) (SFUNC = numeric_add, STYPE = NUMERIC);
{{end}}
