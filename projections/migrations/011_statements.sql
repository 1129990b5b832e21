-- What an account's events that are dated in a month add up to. No row holds a balance: that is the sum of
-- the changes in the months so far, in whatever order a wrong clock has booked them.
CREATE TABLE statement_months (
    account_id      {{.ID}} NOT NULL,
    month           {{.ID}} NOT NULL,
    -- The stream, up to the last of those events.
    length          BIGINT NOT NULL,
    hash            TEXT NOT NULL,
    -- How many of them bear on a figure.
    bookings        BIGINT NOT NULL,
    admitted        BIGINT NOT NULL,
    credit_granted  BIGINT NOT NULL,
    credit_spent    BIGINT NOT NULL,
    credit_refunded BIGINT NOT NULL,
    credit_change   BIGINT NOT NULL,
    -- Each is NULL if no event bears on it.
    cost            {{.Money}},
    list_cost       {{.Money}},
    funds_added     {{.Money}},
    funds_change    {{.Money}},
    PRIMARY KEY (account_id, month)
) {{.Clustered}};

CREATE TABLE statement_keys (
    account_id {{.ID}} NOT NULL,
    month      {{.ID}} NOT NULL,
    key_id     {{.ID}} NOT NULL,
    admitted   BIGINT NOT NULL,
    credits    BIGINT NOT NULL,
    PRIMARY KEY (account_id, month, key_id)
) {{.Clustered}};

-- month is when the usage was booked, and usage_month when it happened.
CREATE TABLE statement_usage (
    account_id          {{.ID}} NOT NULL,
    month               {{.ID}} NOT NULL,
    key_id              {{.ID}} NOT NULL,
    model               {{.ID}} NOT NULL,
    usage_month         {{.ID}} NOT NULL,
    requests            BIGINT NOT NULL,
    input_tokens        BIGINT NOT NULL,
    output_tokens       BIGINT NOT NULL,
    cache_create_tokens BIGINT NOT NULL,
    cache_read_tokens   BIGINT NOT NULL,
    unpriced_requests   BIGINT NOT NULL,
    cost                {{.Money}} NOT NULL,
    list_cost           {{.Money}},
    PRIMARY KEY (account_id, month, key_id, model, usage_month)
) {{.Clustered}};
CREATE INDEX statement_usage_unpriced ON statement_usage (account_id, month, unpriced_requests) WHERE unpriced_requests > 0;

CREATE INDEX usage_days_by_account ON usage_days (account_id, day, model, key_id);

-- Usage that was voided in the month of its booking makes no line.
CREATE VIEW statement_lines AS
SELECT account_id, month, key_id, model, usage_month, requests,
       input_tokens, output_tokens, cache_create_tokens, cache_read_tokens,
       {{if .Postgres}}trim_scale{{end}}(cost) AS cost,
       {{if .Postgres}}trim_scale{{end}}(coalesce(list_cost, cost)) AS list_cost,
       unpriced_requests
FROM statement_usage
WHERE requests <> 0 OR input_tokens <> 0 OR output_tokens <> 0 OR cache_create_tokens <> 0 OR cache_read_tokens <> 0
   OR unpriced_requests <> 0 OR cost <> '0' OR list_cost IS NOT NULL;

CREATE VIEW requests_daily AS
SELECT k.account_id, k.id AS key_id, {{if .Postgres}}CAST(m.day AS DATE){{else}}m.day{{end}} AS day, m.requests
FROM meters m JOIN keys k ON k.id = m.owner_id
WHERE m.requests > 0;
