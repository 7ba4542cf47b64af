package dev.emm.onboarding.health;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.TaskPool;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Checks every proved key once in each {@code emm.health.interval}. A key's first check falls at random within the
 * interval, so a fleet that was imported in an hour is still checked evenly.
 *
 * <p>A claim lasts for a lease, and only the check's result sets the next time. So a check is made again if its replica
 * dies, or if the key moves or changes before the result is written.
 */
@Component
class HealthCheckScheduler implements PeriodicTask {

    private static final int SCHEDULE_BATCH = 500;
    private static final int CHECK_BATCH = 32;
    private static final int BATCHES_AT_ONCE = 4;

    // The limit is in the text, so that PostgreSQL plans the statement once.
    private static final String PICK = """
            UPDATE enterprise SET health_due_at = now() + :delay * %s
            WHERE id = ANY (ARRAY(
                SELECT id FROM enterprise WHERE state IN ('KEY_VERIFIED', 'BOUND') AND %s
                ORDER BY health_due_at NULLS FIRST LIMIT %s FOR NO KEY UPDATE SKIP LOCKED))
            RETURNING id
            """;
    private static final String SCHEDULE = PICK.formatted("random()", "health_due_at IS NULL", SCHEDULE_BATCH);
    private static final String CLAIM = PICK.formatted("1", "health_due_at <= now()", CHECK_BATCH);

    private final Database database;
    private final HealthCheckService checks;
    private final HealthSettings settings;
    private final WorkSettings work;
    private final TaskPool pool;

    HealthCheckScheduler(
            Database database,
            HealthCheckService checks,
            HealthSettings settings,
            WorkSettings work,
            BackgroundTasks background) {
        this.pool = new TaskPool(background, CHECK_BATCH, BATCHES_AT_ONCE);
        this.database = database;
        this.checks = checks;
        this.settings = settings;
        this.work = work;
    }

    @Override
    public Duration period() {
        return work.poll();
    }

    @Override
    public Mono<Boolean> run() {
        return pick(SCHEDULE, settings.interval())
                .zipWhen(
                        scheduled -> pool.fill(pick(CLAIM, work.lease()), Function.identity(), this::check),
                        (scheduled, moreAreDue) -> moreAreDue || scheduled.size() == SCHEDULE_BATCH);
    }

    private Mono<Void> check(EnterpriseId id) {
        return checks.check(id, Origin.system()).onErrorComplete(ProblemException.class);
    }

    private Mono<List<EnterpriseId>> pick(String statement, Duration delay) {
        return database.list(database.sql(statement).bind("delay", delay), EnterpriseRow::readId);
    }
}
