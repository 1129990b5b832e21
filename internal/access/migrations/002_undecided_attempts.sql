-- Attempts that have begun and may yet prove right. They hold others back, but are not failures.
ALTER TABLE attempts ADD COLUMN undecided BIGINT NOT NULL DEFAULT 0;
