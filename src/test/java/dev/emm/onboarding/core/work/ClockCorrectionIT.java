package dev.emm.onboarding.core.work;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** To move every stored time an hour ahead is the same as to put the database's clock back by an hour. */
@Tag("slow")
class ClockCorrectionIT {

    private static final String TIMES = """
            SELECT table_name::text, column_name::text FROM information_schema.columns
            WHERE table_schema = 'public' AND data_type = 'timestamp with time zone'""";

    /** These only record a moment, identify a key, keep a row for longer, or are ignored while in the future. */
    private static final Set<String> HOLD_NOTHING_UP = Set.of(
            "claim.swept_at",
            "enterprise.created_at",
            "enterprise.key_issued_at",
            "enterprise.mirrored_key_issued_at",
            "event.at",
            "idempotency_key.expires_at",
            "signup.expires_at",
            "webhook_endpoint.seen_at",
            "work_outcome.replaced_at");

    private static World world;
    private static Postgres database;

    @BeforeAll
    static void start() {
        world = new World();
        database = world.database();
        world.start("emm.secrets.shared-writes-per-minute=6000", "emm.rotation.overlap=30m");
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void everyStoredTimeIsCorrectedOrHoldsNothingUp() {
        assertThat(database.sql(TIMES).stream().map(time -> time.get("table_name") + "." + time.get("column_name")))
                .filteredOn(name -> !HOLD_NOTHING_UP.contains(name) && !name.equals("clock.seen_at"))
                .containsExactlyInAnyOrderElementsOf(world.replica().bean(ClockCorrection.class).times.stream()
                        .map(time -> time.table() + "." + time.column())
                        .toList());
    }

    @Test
    void workChecksAndQueuesGoOnAfterTheClockIsPutBack() {
        Customer enrolled = world.enrolled();
        Customer waiting = world.enrolled();
        Customer unhealthy = world.bound();
        String version = unhealthy.get().at("/serviceAccount/secretVersion");
        world.google().secretManager().disable(version);
        assertThat(unhealthy.checkHealth().at("/health/status")).isEqualTo("SECRET_MISSING");
        database.sql("""
                INSERT INTO idempotency_key VALUES ('c', 'k', 'f', gen_random_uuid(), gen_random_uuid(), now(), NULL, now() + '1 day');
                INSERT INTO signup (id, state, expires_at, lease_until) VALUES (gen_random_uuid(), 'COMPLETING', now(), now() + '1 minute');
                INSERT INTO webhook_endpoint (name, after_event_id, feed_position, paused_until) VALUES ('w', 0, 0, now());
                INSERT INTO webhook_queue (enterprise_id, endpoint, feed_positions) SELECT n, 'w', '{1}' FROM generate_series(1, 2500) n
                """);
        try (var outage = waiting.suffers(
                Fault.of(Fault.Kind.UNAVAILABLE, Method.CREATE_SECRET).untilCleared())) {
            waiting.async().provision().is(202);
            Patiently.until(() -> outage.hits() > 0);
            putTheClockBack();
        }
        world.google().secretManager().enable(version);
        enrolled.async().provision().is(202);

        waiting.isSound().isIn("BOUND");
        enrolled.isSound().isIn("BOUND");
        Patiently.until(() -> unhealthy.get().at("/health/status").equals("OK"));
        Patiently.until(() -> database.query("""
                SELECT FROM idempotency_key WHERE lease_until > now()
                UNION ALL SELECT FROM signup WHERE lease_until > now() AND state = 'COMPLETING'
                UNION ALL SELECT FROM webhook_endpoint WHERE paused_until > now()
                UNION ALL SELECT FROM webhook_queue WHERE due_at > now()
                UNION ALL SELECT FROM clock WHERE seen_at > now() + '3 minutes'""").isEmpty());
    }

    @Test
    void anOverlapIsNeitherCutShortNorProlonged() {
        Customer customer = world.bound();
        customer.async().rotate(false).is(202);
        Patiently.until(() -> nextAttempt(customer).isAfter(Instant.now().plus(Duration.ofMinutes(20))));

        putTheClockBack();

        Instant due = Patiently.until(
                () -> nextAttempt(customer), time -> time.isBefore(Instant.now().plus(Duration.ofMinutes(31))));
        assertThat(due).isAfter(Instant.now().plus(Duration.ofMinutes(20)));
        assertThat(customer.liveKeys()).hasSize(2);
    }

    @Test
    void patienceWithARejectedKeyRunsOutAllTheSame() {
        Instant now = Instant.now();

        Rejections rejections = new Rejections(3, now.plus(Duration.ofHours(1))).plusOne(now);

        assertThat(rejections.lasting(now.plusSeconds(5))).hasSeconds(5);
    }

    @Test
    void theReapersRetentionStartsOver() {
        Customer customer = world.bound();
        customer.rotate(true).is(201);
        String since =
                "SELECT FROM reaper_queue WHERE enterprise_id = ? AND CAST(suspects #>> '{0,since}' AS timestamptz) <= now()";
        Patiently.until(() -> !database.query(since, customer.id()).isEmpty());

        database.sql("""
                UPDATE reaper_queue SET claim_id = NULL, suspects = jsonb_set(suspects, '{0,since}', to_jsonb(now() + '1 hour'))
                WHERE enterprise_id = ?""", customer.id());
        putTheClockBack();

        Patiently.until(() -> !database.query(since, customer.id()).isEmpty());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "enterprise SET lease_id = gen_random_uuid(), lease_until = now() + '1 hour' WHERE id = '%s'",
                "enterprise SET quiet_until = now() + '1 hour' WHERE id = '%s'",
                "write_quota SET next_free_at = now() + '1 hour', queue_end = now() + '1 hour'"
            })
    void aTimeFromBeforeAnyReplicaWatchedTheClockIsCorrectedToo(String change) {
        Customer customer = world.enrolled();
        database.sql("UPDATE " + change.formatted(customer.id()));

        customer.async().provision().is(202);

        customer.isSound().isIn("BOUND");
    }

    @Test
    void aLongWaitStandsWhileTheClockIsRight() {
        ClockCorrection correction = world.replica().bean(ClockCorrection.class);
        database.sql("UPDATE clock SET seen_at = now()");
        Patiently.until(() -> database.query("SELECT FROM clock WHERE seen_at < now() - interval '1 second'")
                        .size()
                == 1);
        database.sql("INSERT INTO mirror_queue VALUES ('later', false, now() + '1 hour')");

        assertThat(correction.run().block()).isFalse();

        assertThat(database.sql("DELETE FROM mirror_queue WHERE due_at > now() + '50 minutes' RETURNING 1"))
                .hasSize(1);
    }

    private static Instant nextAttempt(Customer customer) {
        return Instant.parse(customer.get().at("/work/nextAttemptAt"));
    }

    /** One transaction, with the triggers that guard events turned off. */
    private static void putTheClockBack() {
        List<Map<String, Object>> tables = database.sql("""
                SELECT table_name, string_agg(format('%%I = %%1$I + interval ''1 hour''', column_name), ', ') AS shifts
                FROM (%s) times GROUP BY table_name ORDER BY table_name <> 'enterprise'""".formatted(TIMES));
        var script = new StringBuilder("BEGIN; SET session_replication_role = replica; LOCK enterprise;");
        tables.forEach(
                table -> script.append("UPDATE %s SET %s;".formatted(table.get("table_name"), table.get("shifts"))));
        database.sql(script + "COMMIT");
    }
}
