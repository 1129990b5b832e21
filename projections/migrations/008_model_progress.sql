-- A row for each read model that is newer than the checkpoint's table, written with the checkpoint.
CREATE TABLE model_progress (
    model    {{.ID}} PRIMARY KEY,
    version  BIGINT NOT NULL,
    -- The last event that the model has, or -1 while the rows of an earlier version are being removed.
    position BIGINT NOT NULL,
    -- The checkpoint's hash at the time. If that has moved on, it was by a projector without this version.
    beside   TEXT NOT NULL
);
