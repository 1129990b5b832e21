-- The owner is a key, an account, or 'ledger' for the sum of all accounts.
CREATE TABLE meters (
    owner_id {{.ID}} NOT NULL,
    day      {{.ID}} NOT NULL,
    requests BIGINT NOT NULL,
    cost     {{.Money}} NOT NULL,
    PRIMARY KEY (owner_id, day)
) {{.Clustered}};
-- An admitted request changes no indexed column once its day's row is there.
CREATE INDEX meters_by_day ON meters (day, owner_id);

CREATE TABLE holds (
    id         {{.ID}} PRIMARY KEY,
    account_id {{.ID}} NOT NULL,
    key_id     {{.ID}} NOT NULL,
    amount     {{.Money}} NOT NULL,
    expires_at BIGINT NOT NULL
) {{.Clustered}};
CREATE INDEX holds_by_account ON holds (account_id, expires_at);
CREATE INDEX holds_by_key ON holds (key_id, expires_at);

-- An account's last entry holds its balance. Deductions by admitted requests that follow each other
-- within a day share one entry, which has the revision of the first and the time of the last.
CREATE TABLE credit_entries (
    account_id   {{.ID}} NOT NULL,
    revision     BIGINT NOT NULL,
    at           BIGINT NOT NULL,
    day          {{.ID}} NOT NULL,
    kind         TEXT NOT NULL,
    order_id     BIGINT,
    amount       BIGINT NOT NULL,
    balance      BIGINT NOT NULL,
    total_credit BIGINT NOT NULL,
    PRIMARY KEY (account_id, revision)
) {{.Clustered}};

CREATE TABLE usage_days (
    key_id              {{.ID}} NOT NULL,
    day                 {{.ID}} NOT NULL,
    model               {{.ID}} NOT NULL,
    account_id          {{.ID}} NOT NULL,
    requests            BIGINT NOT NULL,
    input_tokens        BIGINT NOT NULL,
    output_tokens       BIGINT NOT NULL,
    cache_create_tokens BIGINT NOT NULL,
    cache_read_tokens   BIGINT NOT NULL,
    cost                {{.Money}} NOT NULL,
    unpriced_requests   BIGINT NOT NULL,
    PRIMARY KEY (key_id, day, model)
) {{.Clustered}};
CREATE INDEX usage_days_by_day ON usage_days (day);
CREATE INDEX usage_days_unpriced ON usage_days (model, unpriced_requests) WHERE unpriced_requests > 0;

CREATE TABLE unpriced_usage (
    model      {{.ID}} NOT NULL,
    account_id {{.ID}} NOT NULL,
    usage_id   {{.ID}} NOT NULL,
    PRIMARY KEY (model, account_id, usage_id)
) {{.Clustered}};
