-- No statement here rewrites or scans a table. Each gives up soon if a long transaction holds one.
SET LOCAL lock_timeout = '3s';

-- One row. The owner secret of a prefix has this id as a label.
CREATE TABLE database_identity (
    singleton       boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    id              text NOT NULL,
    -- The database was in use before there were claims, so the secrets that it finds under its prefix are its own.
    predates_claims boolean NOT NULL
);

INSERT INTO database_identity (id, predates_claims) VALUES (gen_random_uuid(), EXISTS (SELECT FROM enterprise));

-- The prefixes that this database has claimed, so that later starts need not ask Secret Manager.
CREATE TABLE claim (
    owner_secret    text PRIMARY KEY,
    -- The mirror that was found to be another project than the main one; empty if that was not in question.
    mirror_project  text NOT NULL,
    -- Set if the database had served another prefix before this claim, until recover has taken its records over.
    inherited_until timestamptz,
    -- When a replica last began to look for secrets that have no record.
    swept_at        timestamptz NOT NULL DEFAULT now()
);

-- Event ids follow the clock, in microseconds, so that none is given out twice after a restore, a failover, or a
-- replication that leaves the sequence behind. They stay below 2^53, which JavaScript can hold, until the year 2255.
-- This is a default and no trigger, so that the events of a dump keep their ids.
ALTER TABLE event ALTER id DROP IDENTITY;
CREATE SEQUENCE event_id_seq;
SELECT setval('event_id_seq', max(id)) FROM event;

-- A sequence must have the owner of its table, and this user may only be a member of that role.
DO $$
BEGIN
    EXECUTE format('ALTER SEQUENCE event_id_seq OWNER TO %s',
                   (SELECT relowner::regrole FROM pg_class WHERE oid = 'event'::regclass));
END $$;
ALTER SEQUENCE event_id_seq OWNED BY event.id;

-- It runs as the owner, since the service's user needs no right to the sequence otherwise.
CREATE FUNCTION next_event_id() RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    id bigint;
BEGIN
    -- Two writers must not both read the sequence and then set it. The exception releases the lock at once, where a
    -- return would hold it until the commit. It undoes neither setval nor the assignment.
    PERFORM pg_advisory_xact_lock('event_id_seq'::regclass::oid::bigint);
    id := setval('event_id_seq',
                 greatest(nextval('event_id_seq'), (extract(epoch FROM clock_timestamp()) * 1000000)::bigint));
    RAISE raise_exception;
EXCEPTION WHEN raise_exception THEN
    RETURN id;
END $$;

ALTER TABLE event ALTER id SET DEFAULT next_event_id();

-- As before, except that a position is never below its event's id. So the position of a new event lies beyond every
-- page token that a consumer got from commits which were then lost.
CREATE OR REPLACE FUNCTION publish_events(batch integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    last_position bigint;
    ids bigint[];
BEGIN
    PERFORM pg_advisory_xact_lock('event'::regclass::oid::bigint);
    ids := ARRAY(SELECT id FROM event WHERE feed_position IS NULL ORDER BY id LIMIT batch);
    last_position := greatest(
        (SELECT max(feed_position) FROM event WHERE feed_position IS NOT NULL),
        (SELECT feed_position FROM token_purge));
    UPDATE event SET feed_position = greatest(id, last_position + array_position(ids, id)) WHERE id = ANY (ids);
END $$;

-- Adds the differences that make the tally equal to a count. The count and the tally are read in one snapshot, so
-- writers need not wait. The lock keeps two callers from adding the same difference.
CREATE FUNCTION correct_tally() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock('enterprise_tally'::regclass::oid::bigint);
    INSERT INTO enterprise_tally (state, health, blocked, amount)
    SELECT state, health, blocked, sum(amount) FROM (
        SELECT state::text, health_status::text AS health, work_status IS NOT DISTINCT FROM 'BLOCKED' AS blocked,
               count(*) AS amount
        FROM enterprise GROUP BY 1, 2, 3
        UNION ALL
        SELECT state, health, blocked, -amount FROM enterprise_tally) AS both_sides
    GROUP BY 1, 2, 3 HAVING sum(amount) <> 0;
END $$;
