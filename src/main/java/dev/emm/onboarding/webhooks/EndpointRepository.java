package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import java.time.Duration;
import java.util.List;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Each endpoint's position in the feed. Only names are stored: URLs and secrets stay in the settings. */
@Repository
class EndpointRepository {

    private static final String REGISTER = """
            INSERT INTO webhook_endpoint (name, after_event_id, feed_position)
            VALUES (:name,
                    coalesce((SELECT max(id) FROM event), 0),
                    coalesce((SELECT max(feed_position) FROM event WHERE feed_position IS NOT NULL), 0))
            ON CONFLICT (name) DO UPDATE SET seen_at = now()
            """;

    private static final String FORGET = """
            DELETE FROM webhook_endpoint WHERE seen_at < now() - :unseen RETURNING name
            """;

    // The oldest event can be in a queue, in the feed, or not yet in the feed.
    private static final String LAG = """
            SELECT greatest(0, extract(epoch FROM now() - least(
                (SELECT at FROM event WHERE feed_position =
                    (SELECT min(feed_positions[1]) FROM webhook_queue WHERE endpoint = w.name)),
                (SELECT CASE WHEN id > w.after_event_id THEN at END FROM event
                 WHERE feed_position > w.feed_position ORDER BY feed_position LIMIT 1),
                (SELECT at FROM event WHERE feed_position IS NULL AND id > w.after_event_id ORDER BY id LIMIT 1)
            )))::float8 AS seconds
            FROM webhook_endpoint w WHERE name = :name
            """;

    private final Database database;

    EndpointRepository(Database database) {
        this.database = database;
    }

    /** Puts a new endpoint after the newest event, and notes that a known one is still in use. */
    Mono<Void> register(WebhookEndpoint endpoint) {
        return database.run(database.sql(REGISTER).bind("name", endpoint.name()));
    }

    /** Deletes the endpoints that nobody has registered for so long, with their queues, and gives their names. */
    Mono<List<String>> forgetUnseenFor(Duration unseen) {
        return database.list(database.sql(FORGET).bind("unseen", unseen), Rows.as(String.class));
    }

    /** The age of the oldest event that the endpoint still waits for; zero if there is none. */
    Mono<Double> lagSeconds(WebhookEndpoint endpoint) {
        return database.one(database.sql(LAG).bind("name", endpoint.name()), Rows.as(Double.class));
    }
}
