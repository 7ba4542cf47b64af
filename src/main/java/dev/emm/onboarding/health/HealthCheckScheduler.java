package dev.emm.onboarding.health;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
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
    private static final int CHECK_BATCH = 10;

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

    HealthCheckScheduler(Database database, HealthCheckService checks, HealthSettings settings, WorkSettings work) {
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
        Mono<List<EnterpriseId>> checked = pick(CLAIM, work.lease())
                .delayUntil(due -> Flux.fromIterable(due)
                        .flatMap(id -> checks.check(id, Origin.system()).onErrorComplete(ProblemException.class)));
        return pick(SCHEDULE, settings.interval())
                .zipWhen(
                        scheduled -> checked,
                        (scheduled, due) -> scheduled.size() == SCHEDULE_BATCH || due.size() == CHECK_BATCH);
    }

    private Mono<List<EnterpriseId>> pick(String statement, Duration delay) {
        return database.list(database.sql(statement).bind("delay", delay), EnterpriseRow::readId);
    }
}
