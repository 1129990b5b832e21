-- A refusal is counted under the mode that had no rate. SQLite cannot change a table's key, so the rows move.
CREATE TABLE refused_calls (
    account_id {{.ID}} NOT NULL,
    prefix     {{.ID}} NOT NULL,
    model      {{.ID}} NOT NULL,
    -- Empty if any price would have done.
    mode       {{.ID}} NOT NULL,
    calls      BIGINT NOT NULL,
    last_at    BIGINT NOT NULL,
    PRIMARY KEY (account_id, prefix, model, mode)
) {{.Clustered}};

INSERT INTO refused_calls SELECT account_id, prefix, model, '', calls, last_at FROM refused_models;

DROP TABLE refused_models;
