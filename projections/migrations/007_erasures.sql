-- In the log's order, so that a writer that looks for interrupted erasures need look at each only once.
CREATE TABLE erasures (
    seq        BIGINT PRIMARY KEY,
    account_id {{.ID}} NOT NULL
) {{.Clustered}};
