-- Any client can run these views: they use no function that the product registers.

CREATE VIEW usage_daily AS
SELECT account_id, key_id, {{if .Postgres}}CAST(day AS DATE) AS {{end}}day, model, requests,
       input_tokens, output_tokens, cache_create_tokens, cache_read_tokens,
       -- Usage that has no price has no cost, which is not a cost of zero.
       CASE WHEN unpriced_requests < requests THEN {{if .Postgres}}trim_scale(cost){{else}}cost{{end}} END AS cost,
       unpriced_requests
FROM usage_days;

CREATE VIEW credit_ledger AS
SELECT account_id,
{{- if .Postgres}}
       TIMESTAMPTZ 'epoch' + at * INTERVAL '1 microsecond' AS at,
{{- else}}
       strftime('%Y-%m-%dT%H:%M:%S', at / 1000000, 'unixepoch') || printf('.%06dZ', at % 1000000) AS at,
{{- end}}
       kind, order_id, amount, balance, {{if .Postgres}}CAST(day AS DATE) AS {{end}}day, revision
FROM credit_entries;
