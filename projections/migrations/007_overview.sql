-- For the overview. An admitted request, or priced usage, changes no column of these once its day's row is there.
CREATE INDEX meters_by_day ON meters (day, owner_id);
CREATE INDEX keys_pending ON keys (seq) WHERE status = 'pending';
CREATE INDEX usage_days_unpriced ON usage_days (model, unpriced_requests) WHERE unpriced_requests > 0;
