-- Until then no replica sends anything, because the endpoint has asked for that with Retry-After.
ALTER TABLE webhook_endpoint ADD COLUMN paused_until timestamptz;
