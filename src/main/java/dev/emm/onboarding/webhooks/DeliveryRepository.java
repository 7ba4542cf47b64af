package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.events.Event;
import dev.emm.onboarding.events.EventRepository;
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

    private record LeasedAttempt(int attempt, UUID leaseId) {}

    // A first attempt is recorded as due long ago. So one index gives first attempts, oldest first, and then retries.
    private static final Duration HEAD_START = Duration.ofDays(3_650);

    private static final String ENQUEUE = """
            WITH endpoint_row AS (SELECT * FROM webhook_endpoint WHERE name = :endpoint FOR NO KEY UPDATE SKIP LOCKED),
            batch AS (
                SELECT id, enterprise_id, type, feed_position FROM event
                WHERE feed_position > (SELECT feed_position FROM endpoint_row) ORDER BY feed_position LIMIT :most),
            queued AS (
                INSERT INTO webhook_queue AS queue (enterprise_id, endpoint, feed_positions, due_at)
                SELECT enterprise_id, :endpoint, array_agg(feed_position ORDER BY feed_position),
                    now() - :headStart
                FROM batch
                WHERE id > (SELECT after_event_id FROM endpoint_row)
                  AND (type = ANY (:types) OR (cardinality(:types) = 0 AND type <> 'TOKEN_ISSUED'))
                GROUP BY enterprise_id
                ON CONFLICT (enterprise_id, endpoint)
                DO UPDATE SET feed_positions = queue.feed_positions || excluded.feed_positions),
            moved AS (
                UPDATE webhook_endpoint SET feed_position = (SELECT max(feed_position) FROM batch)
                WHERE name = :endpoint AND EXISTS (SELECT FROM batch))
            SELECT count(*) AS passed FROM batch
            """;

    private static final String CLAIMED = "SELECT " + EventRepository.COLUMNS
            + ", attempt, lease_id FROM (SELECT (event).*, attempt, lease_id FROM %s) claimed";

    private static final String CLAIM = CLAIMED.formatted("claim_webhooks(:endpoint, :dueFor, :most, :duration)");

    private static final String COMPLETE_AND_CLAIM = CLAIMED.formatted(
            "complete_and_claim_webhooks(:enterprise, :lease, :headStart, :endpoint, :dueFor, :most, :duration)");

    private static final String PAUSE = """
            UPDATE webhook_endpoint SET paused_until = greatest(paused_until, now() + :pause)
            WHERE name = :endpoint
            """;

    private static final String POSTPONE = """
            UPDATE webhook_queue SET due_at = now() + :pause, lease_id = NULL
            WHERE enterprise_id = :enterprise AND lease_id = :lease
            """;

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
        return claim(database.sql(CLAIM), endpoint, due, most);
    }

    /** Takes the delivered event off its queue, which makes the queue's next event due, and then claims. */
    Mono<List<Delivery>> completeAndClaim(Delivery delivered, WebhookEndpoint endpoint, Due due, int most) {
        return claim(leased(COMPLETE_AND_CLAIM, delivered).bind("headStart", HEAD_START), endpoint, due, most);
    }

    Mono<Void> postpone(Delivery delivery, Duration pause) {
        return database.run(leased(POSTPONE, delivery).bind("pause", pause));
    }

    /** Keeps every replica from claiming anything for the endpoint. */
    Mono<Void> pause(WebhookEndpoint endpoint, Duration pause) {
        return database.run(
                database.sql(PAUSE).bind("endpoint", endpoint.name()).bind("pause", pause));
    }

    private Mono<List<Delivery>> claim(GenericExecuteSpec statement, WebhookEndpoint endpoint, Due due, int most) {
        GenericExecuteSpec sql = statement
                .bind("endpoint", endpoint.name())
                .bind("most", most)
                .bind("dueFor", due.atLeastFor)
                .bind("duration", lease);
        return database.list(sql, row -> {
            LeasedAttempt held = Rows.as(LeasedAttempt.class).apply(row);
            return new Delivery(Rows.as(Event.class).apply(row), held.attempt(), held.leaseId());
        });
    }

    private GenericExecuteSpec leased(String statement, Delivery delivery) {
        return database.sql(statement)
                .bind("enterprise", delivery.event().enterpriseId())
                .bind("lease", delivery.leaseId());
    }
}
