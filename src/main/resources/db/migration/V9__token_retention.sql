-- One row: up to this place in the feed, TOKEN_ISSUED events have been purged. With it, each event is looked at once,
-- and the event table needs no further index.
CREATE TABLE token_purge (
    singleton     boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    feed_position bigint NOT NULL
);

INSERT INTO token_purge (feed_position) VALUES (0);

-- As before, except that the place of a purged event is never given out again: a page token may point at it.
CREATE OR REPLACE FUNCTION publish_events(batch integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    last_position bigint;
    ids bigint[];
BEGIN
    PERFORM pg_advisory_xact_lock('event'::regclass::oid::bigint);
    ids := ARRAY(SELECT id FROM event WHERE feed_position IS NULL ORDER BY id LIMIT batch);
    last_position := greatest(
        (SELECT max(feed_position) FROM event WHERE feed_position IS NOT NULL),
        (SELECT feed_position FROM token_purge),
        0);
    UPDATE event SET feed_position = last_position + array_position(ids, id) WHERE id = ANY (ids);
END $$;

-- Events stay append-only for everything but the purge.
CREATE OR REPLACE FUNCTION refuse_event_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND OLD.type = 'TOKEN_ISSUED' AND OLD.feed_position <= (SELECT feed_position FROM token_purge) THEN
        RETURN OLD;
    END IF;
    RAISE check_violation USING MESSAGE = 'events are append-only';
END $$;

-- Purges the next stretch of the feed, which ends before the first event that is too young, or that a webhook may
-- still need. Returns how many events it passed; none if another replica is purging.
CREATE FUNCTION purge_token_events(retention interval, batch integer) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    purged bigint;
    reached bigint;
    passed bigint;
BEGIN
    SELECT feed_position INTO purged FROM token_purge FOR UPDATE SKIP LOCKED;

    WITH stretch AS (
        SELECT feed_position, type = 'TOKEN_ISSUED' AND (
                   at > now() - retention
                   OR EXISTS (SELECT FROM webhook_endpoint w WHERE w.feed_position < e.feed_position)
                   OR EXISTS (SELECT FROM webhook_queue q
                              WHERE q.enterprise_id = e.enterprise_id AND e.feed_position = ANY (q.feed_positions))
               ) AS kept
        FROM event e WHERE feed_position > purged ORDER BY feed_position LIMIT batch)
    SELECT max(feed_position), count(*) INTO reached, passed FROM stretch
    WHERE feed_position < ALL (ARRAY(SELECT min(feed_position) FROM stretch WHERE kept HAVING count(*) > 0));

    IF passed > 0 THEN
        UPDATE token_purge SET feed_position = reached;
        DELETE FROM event WHERE feed_position > purged AND feed_position <= reached AND type = 'TOKEN_ISSUED';
    END IF;
    RETURN passed;
END $$;
