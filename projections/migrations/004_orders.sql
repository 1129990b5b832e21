CREATE TABLE orders (
    number      BIGINT PRIMARY KEY,
    account_id  {{.ID}} NOT NULL,
    seq         BIGINT NOT NULL UNIQUE,
    link        TEXT NOT NULL,
    item_id     TEXT NOT NULL,
    quantity    BIGINT NOT NULL,
    delivered   BIGINT NOT NULL,
    start_count BIGINT NOT NULL,
    status      TEXT NOT NULL,
    created_at  BIGINT NOT NULL
);
CREATE INDEX orders_by_account ON orders (account_id, seq);
CREATE INDEX orders_by_status ON orders (status, seq);

-- The keyed hash of each bearer key that a merchant has had, and when a rotation ends it.
CREATE TABLE merchant_keys (
    digest  {{.ID}} PRIMARY KEY,
    key_id  {{.ID}} NOT NULL,
    ends_at BIGINT NOT NULL
) {{.Clustered}};
CREATE INDEX merchant_keys_by_key ON merchant_keys (key_id);

CREATE VIEW order_status AS
SELECT number AS order_id, account_id, quantity, delivered, quantity - delivered AS remains, start_count, status,
{{- if .Postgres}}
    TIMESTAMPTZ 'epoch' + created_at * INTERVAL '1 microsecond' AS created_at
{{- else}}
    strftime('%Y-%m-%dT%H:%M:%S', created_at / 1000000, 'unixepoch') || printf('.%06dZ', created_at % 1000000) AS created_at
{{- end}}
FROM orders;
