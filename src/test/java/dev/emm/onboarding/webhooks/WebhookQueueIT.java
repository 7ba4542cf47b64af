package dev.emm.onboarding.webhooks;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.webhooks.WebhookReceiver.Request;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is sent next, and when. The lease is so long that an event which had to wait for it would never arrive. */
@Tag("slow")
class WebhookQueueIT {

    private static final WebhookReceiver console = new WebhookReceiver();
    private static World world;
    private static Postgres database;

    @BeforeAll
    static void open() {
        world = new World();
        database = world.database();
        world.start(
                "emm.work.lease=1h",
                "emm.work.poll=50ms",
                "emm.webhooks.console.url=" + console.url(),
                "emm.webhooks.console.secrets=" + console.secret());
    }

    @AfterEach
    void recover() {
        console.sendsRetryAfter(null);
        console.answers(() -> completedFuture(204));
        database.sql("DELETE FROM webhook_queue");
    }

    @AfterAll
    static void close() {
        console.close();
        world.close();
    }

    @Test
    void anEventThatIsQueuedJustAsTheLastOneIsAcknowledgedIsSentAtOnce() throws SQLException {
        var acknowledgement = new CompletableFuture<Integer>();
        console.answers(() -> acknowledgement);
        enroll("race", 1);
        Patiently.until(() -> !console.requests("race1").isEmpty());

        // As another replica's poll does it, but slowly. Nothing else queues this type of event.
        database.sql("INSERT INTO event (enterprise_id, type, actor) VALUES ('race1', 'TOKEN_ISSUED', 'test')");
        Patiently.until(() ->
                database.query("SELECT FROM event WHERE feed_position IS NULL").isEmpty());
        try (Connection other = database.connect();
                Statement append = other.createStatement()) {
            other.setAutoCommit(false);
            append.execute("""
                    UPDATE webhook_queue SET feed_positions = feed_positions || (SELECT max(feed_position) FROM event)
                    WHERE enterprise_id = 'race1'
                    """);
            acknowledgement.complete(204);
            Patiently.until(() -> !database.query(
                            "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
                    .isEmpty());
            other.commit();
        }

        Patiently.until(() -> console.events("race1").size() == 2);
        assertThat(console.requests("race1")).extracting(Request::type).containsExactly("ENROLLED", "TOKEN_ISSUED");
    }

    @ParameterizedTest
    @ValueSource(ints = {429, 503})
    void anEndpointThatAsksForAPauseIsLeftAloneUntilItEnds(int status) {
        String prefix = "paused" + status + "-";
        console.sendsRetryAfter("86400");
        console.answers(() -> completedFuture(status));
        enroll(prefix + "first", 1);
        Patiently.until(() -> queued(prefix, "attempts > 0 AND lease_id IS NULL") == 1);
        console.answers(() -> completedFuture(204));

        // The second lot shows that the poll which queued the first is over.
        for (int lot = 1; lot <= 2; lot++) {
            int waiting = 5 * lot;
            enroll(prefix + lot, 5);
            Patiently.until(() -> queued(prefix, "attempts = 0") == waiting
                    || requests(prefix).size() > 1);
        }

        assertThat(requests(prefix)).hasSize(1);
        assertThat(database.value(
                        "SELECT paused_until - now() BETWEEN '4 minutes' AND '5 minutes' FROM webhook_endpoint"))
                .isEqualTo(true);
        database.sql("UPDATE webhook_endpoint SET paused_until = now()");
        Patiently.until(() -> requests(prefix).size() == 11);
    }

    @Test
    void aSuccessWithLongHeadersEndsTheDelivery() {
        console.sendsRetryAfter("x".repeat(9_000));

        enroll("wordy", 1);

        Patiently.until(() -> !requests("wordy").isEmpty() && queued("wordy", "true") == 0);
        assertThat(requests("wordy")).hasSize(1);
    }

    @Test
    void aFirstAttemptGoesAheadOfRetriesEvenIfTheyHang() {
        console.answers(() -> completedFuture(422));
        enroll("refused", 200);
        Patiently.until(() -> queued("refused", "attempts > 0") == 200);
        var release = new CompletableFuture<Integer>();
        console.answers(() -> release);
        int refusals = requests("refused").size();
        console.answers("healthy1", 204);
        try {
            Patiently.until(() ->
                    queued("refused", "lease_id IS NOT NULL") >= 24 && queued("refused", "due_at < now()") >= 150);

            enroll("healthy", 1);

            Patiently.until(() -> !console.events("healthy1").isEmpty());
            assertThat(requests("refused")).hasSizeLessThanOrEqualTo(refusals + 32);
        } finally {
            release.complete(204);
        }
    }

    @Test
    void aDeliveryReadsOnlyItsOwnRowsOfABacklogThatThePlannerDoesNotKnowOf() throws SQLException {
        database.sql("VACUUM ANALYZE webhook_queue");
        try (Connection session = database.connect();
                Statement statement = session.createStatement()) {
            session.setAutoCommit(false);
            statement.execute("""
                    INSERT INTO webhook_endpoint VALUES ('backlog', 0, 0);
                    INSERT INTO webhook_queue (enterprise_id, endpoint, feed_positions, lease_id)
                    SELECT n, 'backlog', '{1}', md5(n::text)::uuid FROM generate_series(1, 2000) n;
                    SELECT complete_and_claim_webhooks(n::text, md5(n::text)::uuid, '1 day', 'backlog', '0', 1, '1 hour')
                    FROM generate_series(1001, 1010) n
                    """);
            ResultSet used = statement.executeQuery("""
                    SELECT n_tup_del, n_tup_upd, seq_tup_read + idx_tup_fetch
                    FROM pg_stat_xact_user_tables WHERE relname = 'webhook_queue'
                    """);
            used.next();

            assertThat(List.of(used.getInt(1), used.getInt(2))).containsOnly(10);
            assertThat(used.getInt(3)).isLessThan(100);
        }
    }

    private static void enroll(String prefix, int count) {
        database.sql("""
                WITH added AS (
                    INSERT INTO enterprise (id, state) SELECT ? || n, 'ENROLLED' FROM generate_series(1, ?) n RETURNING id)
                INSERT INTO event (enterprise_id, type, actor) SELECT id, 'ENROLLED', 'test' FROM added
                """, prefix, count);
    }

    private static int queued(String prefix, String condition) {
        return database.query("SELECT FROM webhook_queue WHERE starts_with(enterprise_id, ?) AND " + condition, prefix)
                .size();
    }

    private static List<Request> requests(String prefix) {
        return console.requests().stream()
                .filter(it -> it.enterpriseId().startsWith(prefix))
                .toList();
    }
}
