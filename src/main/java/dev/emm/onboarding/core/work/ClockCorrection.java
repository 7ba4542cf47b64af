package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import java.time.Duration;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Notices that the database's clock has been put back, and pulls in the stored times that would now hold something up.
 * A lease, a quiet period or a rotation's overlap starts over, so it is never cut short. Retries and queues are due at
 * once, which does no harm, since they are put off again if they are early.
 */
@Component
class ClockCorrection implements PeriodicTask {

    /** A column, and how far ahead of the clock it is left. */
    record StoredTime(String table, String column, Duration ahead, String condition) {

        StoredTime(String table, String column, Duration ahead) {
            this(table, column, ahead, "true");
        }
    }

    private static final Logger log = LoggerFactory.getLogger(ClockCorrection.class);
    private static final int BATCH = 1_000;

    /** Covers replicas with other settings, and statements that overtake each other. */
    private static final Duration TOLERANCE = Duration.ofMinutes(3);

    // The table clock misses what was written while no replica of this release ran, so waiting work counts as well.
    private static final String WAS_PUT_BACK = """
            UPDATE clock SET seen_at = greatest(seen_at, CASE
                WHEN EXISTS (SELECT FROM write_quota WHERE next_free_at - :keyPatience > now() + :tolerance)
                  OR EXISTS (
                    SELECT FROM enterprise
                    WHERE work_status = 'RUNNING' AND greatest(work_due_at, lease_until) > now() + :tolerance
                      AND greatest(updated_at, lease_until - :lease, quiet_until - :quiet) > now() + :tolerance)
                THEN now() + :tolerance + :lease ELSE now() END)
            RETURNING seen_at > now() + :tolerance
            """;

    // Work keeps the wait that it had left when it was last written.
    private static final String RESTART_WAITS = """
            UPDATE enterprise SET work_due_at = work_due_at - (updated_at - now()), updated_at = now()
            WHERE id = ANY (ARRAY(
                SELECT id FROM enterprise WHERE work_status = 'RUNNING' AND updated_at > now() + :tolerance
                LIMIT %s FOR NO KEY UPDATE SKIP LOCKED))
            """.formatted(BATCH);

    private static final String PULL_IN = """
            UPDATE %1$s SET %2$s = now() + :ahead WHERE ctid = ANY (ARRAY(
                SELECT ctid FROM %1$s WHERE %2$s > now() + :ahead + :tolerance AND %3$s
                LIMIT %4$s FOR NO KEY UPDATE SKIP LOCKED))
            """;

    // Jobs that began under the old clock can still store its times, so the correction is repeated for one lease.
    private static final String WIND_DOWN = "UPDATE clock SET seen_at = least(seen_at, now() + :tolerance + :lease)";

    private final Database database;
    private final WorkSettings settings;
    private final WorkTiming timing;
    final List<StoredTime> times;

    ClockCorrection(Database database, WorkSettings settings, WorkTiming timing) {
        this.database = database;
        this.settings = settings;
        this.timing = timing;
        Duration now = Duration.ZERO;
        this.times = List.of(
                new StoredTime("enterprise", "lease_until", settings.lease()),
                new StoredTime("enterprise", "quiet_until", timing.quiet()),
                new StoredTime(
                        "enterprise", "work_due_at", now, "work_status = 'RUNNING' AND work_problem IS NOT NULL"),
                new StoredTime("enterprise", "work_started_at", now),
                new StoredTime("enterprise", "work_failing_since", now),
                new StoredTime("enterprise", "updated_at", now, "work_status IS DISTINCT FROM 'RUNNING'"),
                new StoredTime("enterprise", "rotation_tried_at", now),
                new StoredTime(
                        "enterprise",
                        "health_due_at",
                        now,
                        "greatest(health_checked_at, health_failing_since) > now() + :tolerance"),
                new StoredTime("enterprise", "health_checked_at", now),
                new StoredTime("enterprise", "health_failing_since", now),
                new StoredTime("claim", "inherited_until", now),
                new StoredTime("recovery", "quiet_until", timing.quiet()),
                new StoredTime("idempotency_key", "lease_until", settings.lease()),
                new StoredTime("signup", "lease_until", settings.lease()),
                new StoredTime("write_quota", "next_free_at", now),
                new StoredTime("write_quota", "queue_end", now),
                new StoredTime("write_log", "sent_at", now),
                new StoredTime("webhook_endpoint", "paused_until", now),
                new StoredTime("webhook_queue", "due_at", now),
                new StoredTime("mirror_queue", "due_at", now),
                new StoredTime("reaper_queue", "due_at", now));
    }

    @Override
    public Duration period() {
        return settings.poll().multipliedBy(10);
    }

    @Override
    public Mono<Boolean> run() {
        GenericExecuteSpec question = database.sql(WAS_PUT_BACK)
                .bind("tolerance", TOLERANCE)
                .bind("lease", settings.lease())
                .bind("quiet", timing.quiet())
                .bind("keyPatience", settings.keyPatience());
        return database.one(question, Rows.as(Boolean.class))
                .flatMap(wasPutBack -> wasPutBack ? correct() : Mono.empty())
                .thenReturn(false);
    }

    private Mono<Void> correct() {
        log.warn("The database's clock has been put back. Stored times from the future are being corrected.");
        return inBatches(database.sql(RESTART_WAITS))
                .thenMany(Flux.fromIterable(times).concatMap(this::pullIn))
                .then(database.run(
                        database.sql(WIND_DOWN).bind("tolerance", TOLERANCE).bind("lease", settings.lease())));
    }

    private Mono<Void> pullIn(StoredTime time) {
        return inBatches(database.sql(PULL_IN.formatted(time.table(), time.column(), time.condition(), BATCH))
                .bind("ahead", time.ahead()));
    }

    private Mono<Void> inBatches(GenericExecuteSpec statement) {
        return database.update(statement.bind("tolerance", TOLERANCE))
                .repeat()
                .takeWhile(rows -> rows == BATCH)
                .then();
    }
}
