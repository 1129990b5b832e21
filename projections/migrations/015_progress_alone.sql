-- A model that a projector of an older release passed over loses its row, and so is filled again.
DELETE FROM model_progress WHERE beside NOT IN (SELECT hash FROM checkpoint);
ALTER TABLE model_progress DROP COLUMN beside;
