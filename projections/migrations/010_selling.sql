ALTER TABLE accounts ADD COLUMN external_id TEXT NOT NULL DEFAULT '';
CREATE INDEX accounts_by_external_id ON accounts (external_id) WHERE external_id <> '';

-- list_cost is NULL where it equals cost, as it does for an account with no markup.
ALTER TABLE usage_days ADD COLUMN list_cost {{.Money}};
ALTER TABLE usage_days ADD COLUMN warned_records BIGINT NOT NULL DEFAULT 0;
CREATE INDEX usage_days_warned ON usage_days (model, warned_records) WHERE warned_records > 0;

-- The model that the call was admitted for, whose price serves if its own has none.
ALTER TABLE unpriced_usage ADD COLUMN admitted_model TEXT NOT NULL DEFAULT '';

-- An account's last entry holds its balance. Charges that follow each other within a day share one entry,
-- which has the revision of the first and the time of the last.
CREATE TABLE funds_entries (
    account_id {{.ID}} NOT NULL,
    revision   BIGINT NOT NULL,
    at         BIGINT NOT NULL,
    day        {{.ID}} NOT NULL,
    kind       TEXT NOT NULL,
    amount     {{.Money}} NOT NULL,
    balance    {{.Money}} NOT NULL,
    PRIMARY KEY (account_id, revision)
) {{.Clustered}};

-- Replacing a view keeps its grants, which dropping it would not.
{{if .Postgres}}CREATE OR REPLACE{{else}}DROP VIEW usage_daily; CREATE{{end}} VIEW usage_daily AS
SELECT account_id, key_id, {{if .Postgres}}CAST(day AS DATE) AS {{end}}day, model, requests,
       input_tokens, output_tokens, cache_create_tokens, cache_read_tokens,
       -- Usage that has no price has no cost, which is not a cost of zero.
       CASE WHEN priced THEN {{if .Postgres}}trim_scale{{end}}(cost) END AS cost,
       unpriced_requests,
       CASE WHEN priced THEN {{if .Postgres}}trim_scale{{end}}(coalesce(list_cost, cost)) END AS list_cost
FROM (SELECT *, unpriced_requests = 0 OR unpriced_requests < requests OR cost <> '0' AS priced FROM usage_days) days;

CREATE VIEW funds_ledger AS
SELECT account_id,
{{- if .Postgres}}
       TIMESTAMPTZ 'epoch' + at * INTERVAL '1 microsecond' AS at, kind,
       trim_scale(amount) AS amount, trim_scale(balance) AS balance, CAST(day AS DATE) AS day,
{{- else}}
       strftime('%Y-%m-%dT%H:%M:%S', at / 1000000, 'unixepoch') || printf('.%06dZ', at % 1000000) AS at, kind,
       amount, balance, day,
{{- end}}
       revision
FROM funds_entries;
