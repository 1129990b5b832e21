-- Makes a PostgreSQL role that can read Keyledger's views for analysts, and nothing else.
-- Run it on the read models' database, once Keyledger has started there, as a user who may create
-- roles and grant on the views. It is safe to run again.
--
--   psql "$KEYLEDGER_DB" -v role=analyst -f deploy/analyst-role.sql

\set ON_ERROR_STOP on
\if :{?role}
\else
    \set role keyledger_analyst
\endif

BEGIN;
SET LOCAL keyledger.analyst = :'role';

DO $$
DECLARE
    analyst CONSTANT text := current_setting('keyledger.analyst');
    views CONSTANT regclass[] := '{usage_daily, requests_daily, statement_lines, funds_ledger, credit_ledger, order_status, quota_reconciliation}';
    excess text;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = analyst) THEN
        EXECUTE format('CREATE ROLE %I LOGIN CONNECTION LIMIT 10', analyst);
    END IF;
    EXECUTE format('GRANT CONNECT ON DATABASE %I TO %I', current_database(), analyst);
    EXECUTE format('GRANT USAGE ON SCHEMA %s TO %I', (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = views[1]), analyst);
    EXECUTE format('GRANT SELECT ON %s TO %I', array_to_string(views, ', '), analyst);

    -- A forgotten transaction holds locks that a rebuild or an upgrade would wait for.
    EXECUTE format('ALTER ROLE %I IN DATABASE %I SET default_transaction_read_only = on', analyst, current_database());
    EXECUTE format('ALTER ROLE %I IN DATABASE %I SET statement_timeout = ''5min''', analyst, current_database());
    EXECUTE format('ALTER ROLE %I IN DATABASE %I SET idle_in_transaction_session_timeout = ''1min''', analyst, current_database());

    -- A role that was there before, or a grant to PUBLIC, may reach further. Then nothing is changed.
    SELECT string_agg(DISTINCT c.oid::regclass::text, ', ') INTO excess
    FROM pg_class c, pg_roles r
    WHERE pg_has_role(analyst, r.oid, 'MEMBER')
      AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
      AND c.relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = views[1])
      AND (has_table_privilege(r.oid, c.oid, 'DELETE, TRUNCATE, TRIGGER')
        OR has_any_column_privilege(r.oid, c.oid, 'INSERT, UPDATE, REFERENCES')
        OR (has_any_column_privilege(r.oid, c.oid, 'SELECT') AND c.oid::regclass <> ALL (views)));
    IF excess IS NOT NULL THEN
        RAISE EXCEPTION 'the role % could also reach: %', analyst, excess
            USING HINT = 'Choose a new role, or revoke what this one and PUBLIC have been granted.';
    END IF;
END
$$;

COMMIT;
