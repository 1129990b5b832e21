{{if .Postgres}}
-- A batch rewrites the row of every busy key and account at once. With room for that in the row's own page,
-- PostgreSQL leaves the indexes alone, and takes the space back without a vacuum.
ALTER TABLE meters SET (fillfactor = 45);
ALTER TABLE usage_days SET (fillfactor = 45);
ALTER TABLE credit_entries SET (fillfactor = 45);
ALTER TABLE funds_entries SET (fillfactor = 45);
ALTER TABLE statement_months SET (fillfactor = 45);
ALTER TABLE statement_keys SET (fillfactor = 45);
ALTER TABLE statement_usage SET (fillfactor = 45);
{{end}}
