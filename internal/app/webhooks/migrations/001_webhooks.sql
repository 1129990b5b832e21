-- The delivery of webhooks. These are not read models: a rebuild leaves them alone, and if they are lost
-- they are made again from the notes in the log. Times are microseconds since 1970.

-- The one node that delivers. It raises the beat for as long as it lives.
CREATE TABLE webhook_lease (
    one    INTEGER PRIMARY KEY CHECK (one = 1),
    holder TEXT NOT NULL,
    beat   BIGINT NOT NULL
);

CREATE TABLE webhook_progress (
    serial BIGINT PRIMARY KEY,
    state  TEXT NOT NULL
);

-- The messages that wait. A webhook's are numbered with no gaps.
CREATE TABLE webhook_queue (
    serial        BIGINT NOT NULL,
    number        BIGINT NOT NULL,
    id            TEXT NOT NULL,
    body          TEXT NOT NULL,
    waiting_since BIGINT NOT NULL,
    -- The event, if this is its last message, and otherwise empty.
    completes     TEXT NOT NULL,
    PRIMARY KEY (serial, number)
) {{.Clustered}};

-- The ids of the once-a-day messages that have been queued lately.
CREATE TABLE webhook_daily (
    serial BIGINT NOT NULL,
    id     {{.ID}} NOT NULL,
    day    {{.ID}} NOT NULL,
    PRIMARY KEY (serial, id)
) {{.Clustered}};
CREATE INDEX webhook_daily_by_day ON webhook_daily (serial, day);
