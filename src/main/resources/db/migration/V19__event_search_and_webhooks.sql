-- The migration gives up soon if a long transaction holds a table, so that serving replicas do not queue behind it.
SET LOCAL lock_timeout = '3s';

-- With the type and the time in the index, a search of one enterprise's events reads only the rows that match.
-- Building an index locks the table, so a large table keeps its old index, with which searches are right but slower.
-- UPGRADING.md shows how to replace that one concurrently.
DO $$
BEGIN
    IF pg_table_size('event') < pg_size_bytes('32 MB') THEN
        DROP INDEX IF EXISTS event_by_enterprise;
        CREATE INDEX IF NOT EXISTS event_history ON event (enterprise_id, id, at, type);
    END IF;
END $$;

-- webhook_queue is nearly empty until a backlog builds up. The planner then still takes it for empty, and would read
-- the whole backlog for each delivery. So these functions leave it only the plans that use an index for each row.

-- Leases the queues that have been due longest, and returns the first event of each.
CREATE FUNCTION claim_webhooks(endpoint_name text, due_for interval, most integer, lease interval)
RETURNS TABLE (event event, attempt integer, lease_id uuid)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    due CURSOR FOR
        SELECT feed_positions[1] AS first_position FROM webhook_queue
        WHERE endpoint = endpoint_name AND due_at <= now() - due_for
          AND NOT EXISTS (SELECT FROM webhook_endpoint WHERE name = endpoint_name AND paused_until > now())
        ORDER BY due_at LIMIT most FOR UPDATE SKIP LOCKED;
BEGIN
    FOR queue IN due LOOP
        lease_id := gen_random_uuid();
        UPDATE webhook_queue SET lease_id = claim_webhooks.lease_id, attempts = attempts + 1, due_at = now() + lease
        WHERE CURRENT OF due RETURNING attempts INTO attempt;
        RETURN QUERY SELECT e, attempt, lease_id FROM event e WHERE feed_position = queue.first_position;
    END LOOP;
END $$;

-- Takes a delivered event off its queue, and then claims as above. A worker thus needs one round trip and one commit
-- between two deliveries. The queue's next event is recorded as due since head_start, which puts it ahead of retries.
CREATE FUNCTION complete_and_claim_webhooks(
    enterprise text, held_lease uuid, head_start interval,
    endpoint_name text, due_for interval, most integer, lease interval)
RETURNS TABLE (event event, attempt integer, lease_id uuid)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    -- Another replica may be appending an event. The lock waits for it, and the row is then read again.
    held CURSOR FOR
        SELECT feed_positions[2:] AS rest FROM webhook_queue q
        WHERE enterprise_id = enterprise AND q.lease_id = held_lease FOR UPDATE;
BEGIN
    FOR queue IN held LOOP
        IF cardinality(queue.rest) = 0 THEN
            DELETE FROM webhook_queue WHERE CURRENT OF held;
        ELSE
            UPDATE webhook_queue
            SET feed_positions = queue.rest, attempts = 0, due_at = now() - head_start, lease_id = NULL
            WHERE CURRENT OF held;
        END IF;
    END LOOP;
    RETURN QUERY SELECT * FROM claim_webhooks(endpoint_name, due_for, most, lease);
END $$;
