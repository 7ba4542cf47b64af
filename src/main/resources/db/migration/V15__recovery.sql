-- One row: what the last run of the command recover has ruled out.
CREATE TABLE recovery (
    singleton     boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    -- The lost time may have given out the places in the feed up to this one.
    feed_position bigint NOT NULL,
    -- Until then a request from the lost time may land, even for an enterprise whose record is lost.
    quiet_until   timestamptz NOT NULL
);

INSERT INTO recovery (feed_position, quiet_until) VALUES (0, now());

-- As before, except that no place of the lost time is given out again.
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
        (SELECT feed_position FROM recovery));
    UPDATE event SET feed_position = last_position + array_position(ids, id) WHERE id = ANY (ids);
END $$;

-- Nobody knows how many events were lost. But there were fewer than one a microsecond, so the clock is ahead of them
-- all, after any number of restores. It stays below 2^53, which JavaScript can hold, until the year 2255.
-- It runs as the owner, since the service's user needs no right to the sequence otherwise.
CREATE FUNCTION skip_lost_time(quiet interval) RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    clock bigint := (extract(epoch FROM now()) * 1000000)::bigint;
    ids regclass := pg_get_serial_sequence('event', 'id');
BEGIN
    PERFORM setval(ids, greatest(clock, nextval(ids)));
    UPDATE recovery SET feed_position = greatest(feed_position, clock), quiet_until = now() + quiet;
END $$;
