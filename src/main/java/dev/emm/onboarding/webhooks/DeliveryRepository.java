package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.events.Event;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/**
 * The queues of undelivered events, one for each endpoint and enterprise. A queue is leased, not locked, while its
 * first event is sent. A replica whose lease has passed to another changes nothing.
 */
@Repository
class DeliveryRepository {

    /** Which of the due events a claim may take. */
    enum Due {
        ANY(Duration.ZERO),
        FIRST_ATTEMPTS(HEAD_START.dividedBy(2));

        private final Duration atLeastFor;

        Due(Duration atLeastFor) {
            this.atLeastFor = atLeastFor;
        }
    }

    private record LeasedAttempt(int attempts, UUID leaseId) {}

    // A first attempt is recorded as due long ago. So one index gives first attempts, oldest first, and then retries.
    private static final Duration HEAD_START = Duration.ofDays(3_650);

    private static final String ENQUEUE = """
            WITH place AS (SELECT * FROM webhook_endpoint WHERE name = :endpoint FOR NO KEY UPDATE SKIP LOCKED),
            stretch AS (
                SELECT id, enterprise_id, type, feed_position FROM event
                WHERE feed_position > (SELECT feed_position FROM place) ORDER BY feed_position LIMIT :most),
            queued AS (
                INSERT INTO webhook_queue AS queue (enterprise_id, endpoint, feed_positions, due_at)
                SELECT enterprise_id, :endpoint, array_agg(feed_position ORDER BY feed_position),
                    now() - :headStart
                FROM stretch
                WHERE id > (SELECT after_event_id FROM place)
                  AND (type = ANY (:types) OR (cardinality(:types) = 0 AND type <> 'TOKEN_ISSUED'))
                GROUP BY enterprise_id
                ON CONFLICT (enterprise_id, endpoint)
                DO UPDATE SET feed_positions = queue.feed_positions || excluded.feed_positions),
            moved AS (
                UPDATE webhook_endpoint SET feed_position = (SELECT max(feed_position) FROM stretch)
                WHERE name = :endpoint AND EXISTS (SELECT FROM stretch))
            SELECT count(*) AS passed FROM stretch
            """;

    private static final String CLAIM = """
            WITH claimed AS (
                UPDATE webhook_queue
                SET lease_id = gen_random_uuid(), attempts = attempts + 1,
                    due_at = now() + :duration
                WHERE endpoint = :endpoint AND enterprise_id = ANY (ARRAY(
                    SELECT enterprise_id FROM webhook_queue
                    WHERE endpoint = :endpoint AND due_at <= now() - :dueFor
                      AND NOT EXISTS (SELECT FROM webhook_endpoint WHERE name = :endpoint AND paused_until > now())
                    ORDER BY due_at LIMIT :most FOR UPDATE SKIP LOCKED))
                RETURNING feed_positions[1] AS feed_position, attempts, lease_id)
            SELECT id, enterprise_id, type, actor, at, from_state AS from, to_state AS to, key_id, secret_version,
                attempts, lease_id
            FROM claimed JOIN event USING (feed_position)
            """;

    private static final String LEASED = "enterprise_id = :enterprise AND endpoint = :endpoint AND lease_id = :lease";

    // An event may be appended at this very moment. Only the locking read sees the queue as it then is.
    private static final String COMPLETE = """
            WITH queue AS (SELECT feed_positions[2:] AS rest FROM webhook_queue WHERE %1$s FOR UPDATE),
            emptied AS (DELETE FROM webhook_queue USING queue WHERE %1$s AND cardinality(rest) = 0)
            UPDATE webhook_queue
            SET feed_positions = rest, attempts = 0, due_at = now() - :headStart, lease_id = NULL
            FROM queue WHERE %1$s AND cardinality(rest) > 0
            """.formatted(LEASED);

    private static final String PAUSE = """
            UPDATE webhook_endpoint SET paused_until = greatest(paused_until, now() + :pause)
            WHERE name = :endpoint
            """;

    private static final String POSTPONE =
            "UPDATE webhook_queue SET due_at = now() + :pause, lease_id = NULL WHERE " + LEASED;

    private final Database database;
    private final Duration lease;

    DeliveryRepository(Database database, WorkSettings work) {
        this.database = database;
        this.lease = work.lease();
    }

    /** Moves the endpoint along the feed, and queues the events that it wants. Gives how many events it passed. */
    Mono<Long> enqueue(WebhookEndpoint endpoint, int most) {
        GenericExecuteSpec sql = database.sql(ENQUEUE)
                .bind("endpoint", endpoint.name())
                .bind("types", endpoint.types().stream().map(Enum::name).toArray(String[]::new))
                .bind("headStart", HEAD_START)
                .bind("most", most);
        return database.one(sql, Rows.as(Long.class));
    }

    /** Leases the queues that have been due longest, and gives the first event of each. */
    Mono<List<Delivery>> claim(WebhookEndpoint endpoint, Due due, int most) {
        GenericExecuteSpec sql = database.sql(CLAIM)
                .bind("endpoint", endpoint.name())
                .bind("most", most)
                .bind("dueFor", due.atLeastFor)
                .bind("duration", lease);
        return database.list(sql, row -> {
            LeasedAttempt held = Rows.as(LeasedAttempt.class).apply(row);
            return new Delivery(Rows.as(Event.class).apply(row), held.attempts(), held.leaseId());
        });
    }

    /** Takes the event off its queue, and makes the next one due. */
    Mono<Void> complete(WebhookEndpoint endpoint, Delivery delivery) {
        return database.run(leased(COMPLETE, endpoint, delivery).bind("headStart", HEAD_START));
    }

    Mono<Void> postpone(WebhookEndpoint endpoint, Delivery delivery, Duration pause) {
        return database.run(leased(POSTPONE, endpoint, delivery).bind("pause", pause));
    }

    /** Keeps every replica from claiming anything for the endpoint. */
    Mono<Void> pause(WebhookEndpoint endpoint, Duration pause) {
        return database.run(
                database.sql(PAUSE).bind("endpoint", endpoint.name()).bind("pause", pause));
    }

    private GenericExecuteSpec leased(String statement, WebhookEndpoint endpoint, Delivery delivery) {
        return database.sql(statement)
                .bind("enterprise", delivery.event().enterpriseId())
                .bind("endpoint", endpoint.name())
                .bind("lease", delivery.leaseId());
    }
}
