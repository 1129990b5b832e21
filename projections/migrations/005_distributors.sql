-- NULL is no limit.
CREATE TABLE levels (
    account_id      {{.ID}} NOT NULL,
    name            {{.ID}} NOT NULL,
    monthly_quota   BIGINT,
    rate_per_minute BIGINT,
    max_time_range  BIGINT,
    permissions     TEXT,
    PRIMARY KEY (account_id, name)
);

-- What each sub key takes of its distributor's quota. A deleted key takes 0.
CREATE TABLE quota_shares (
    key_id {{.ID}} PRIMARY KEY,
    quota  BIGINT NOT NULL
) {{.Clustered}};

-- A distributor's total and the sum of its shares, after the last event of a month that bore on either.
CREATE TABLE allocations (
    account_id {{.ID}} NOT NULL,
    month      {{.ID}} NOT NULL,
    total      BIGINT,
    allocated  BIGINT NOT NULL,
    PRIMARY KEY (account_id, month)
) {{.Clustered}};

-- Plain SQL cannot know the ledger's zone, so the present month is UTC's unless the ledger has counted in a later one.
CREATE VIEW quota_reconciliation AS
WITH RECURSIVE present (month) AS (
    SELECT max(month) FROM (
        SELECT max(month) AS month FROM allocations
        UNION ALL SELECT substr(max(day), 1, 7) FROM meters WHERE owner_id = 'ledger'
        UNION ALL SELECT {{if .Postgres}}to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM'){{else}}strftime('%Y-%m', 'now'){{end}}
    ) AS candidates
), months (account_id, month) AS (
    SELECT account_id, min(month) FROM allocations GROUP BY account_id
    UNION ALL
    SELECT account_id,
    {{- if .Postgres}} to_char(to_date(month, 'YYYY-MM') + INTERVAL '1 month', 'YYYY-MM') COLLATE "C"
    {{- else}} strftime('%Y-%m', month || '-01', '+1 month'){{end}}
    FROM months WHERE month < (SELECT month FROM present)
), figures AS (
    SELECT m.account_id, m.month, a.total, a.allocated,
        (SELECT CAST(coalesce(sum(requests), 0) AS BIGINT) FROM meters
            WHERE owner_id = m.account_id AND day BETWEEN m.month || '-01' AND m.month || '-31') AS used
    FROM months m JOIN allocations a ON a.account_id = m.account_id
        AND a.month = (SELECT max(month) FROM allocations WHERE account_id = m.account_id AND month <= m.month)
)
SELECT account_id, month, total AS max_total_quota, allocated AS allocated_quota, total - allocated AS available_quota,
    used AS used_quota, CASE WHEN used > total THEN 0 ELSE total - used END AS remaining_quota
FROM figures;
