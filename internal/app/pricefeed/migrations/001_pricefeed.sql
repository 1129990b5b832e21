-- Short-lived rows that all nodes share. They are not events. Times are microseconds since 1970.

-- The last fetch of each source. The node that moves began_at is the one that fetches.
CREATE TABLE price_fetches (
    -- A keyed hash of the URL, which may hold a secret.
    source   {{.ID}} PRIMARY KEY,
    began_at BIGINT NOT NULL,
    -- 1 once it has brought a list.
    done     INTEGER NOT NULL,
    -- 1 if a model has been refused since it began.
    wanted   INTEGER NOT NULL
) {{.Clustered}};

CREATE TABLE refused_models (
    account_id {{.ID}} NOT NULL,
    prefix     {{.ID}} NOT NULL,
    model      {{.ID}} NOT NULL,
    calls      BIGINT NOT NULL,
    last_at    BIGINT NOT NULL,
    PRIMARY KEY (account_id, prefix, model)
) {{.Clustered}};
