CREATE TABLE webhook_endpoint (
    name           text PRIMARY KEY,
    -- The newest event when the endpoint arrived. It and older ones may still join the feed, and are not sent.
    after_event_id bigint NOT NULL,
    -- The feed has been queued up to here.
    feed_position  bigint NOT NULL,
    -- When a replica last had the endpoint in its settings.
    seen_at        timestamptz NOT NULL DEFAULT now()
);

-- What an endpoint has yet to hear about one enterprise. Only the first event is ever sent, which keeps their order.
CREATE TABLE webhook_queue (
    enterprise_id  text COLLATE "C" NOT NULL,
    endpoint       text NOT NULL REFERENCES webhook_endpoint ON DELETE CASCADE,
    feed_positions bigint[] NOT NULL CHECK (cardinality(feed_positions) > 0),
    attempts       integer NOT NULL DEFAULT 0,
    -- The next attempt. During an attempt, this is when its lease runs out.
    due_at         timestamptz NOT NULL DEFAULT now(),
    lease_id       uuid,

    PRIMARY KEY (enterprise_id, endpoint)
);

CREATE INDEX webhook_queue_due ON webhook_queue (endpoint, due_at);
CREATE INDEX webhook_queue_oldest ON webhook_queue (endpoint, (feed_positions[1]));
