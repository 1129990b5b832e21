-- The hold of a proxied call stays past its expiry, until the call is booked.
ALTER TABLE holds ADD COLUMN for_call BIGINT NOT NULL DEFAULT 0;
CREATE INDEX holds_of_calls ON holds (expires_at) WHERE for_call = 1;

-- Each key's last refusal for want of money, unless it has been admitted since.
CREATE TABLE refusals (
    key_id    {{.ID}} PRIMARY KEY,
    at        BIGINT NOT NULL,
    model     TEXT NOT NULL,
    needed    {{.Money}} NOT NULL,
    spendable {{.Money}} NOT NULL
) {{.Clustered}};
