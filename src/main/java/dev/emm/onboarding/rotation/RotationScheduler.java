package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Starts the rotation of keys older than {@code emm.rotation.max-age}: one a poll, so that an old fleet leaves most of
 * the write quota to new customers. A rotation that Google refuses is tried again after the same age.
 */
@Component
class RotationScheduler implements PeriodicTask {

    private final Database database;
    private final RotationService rotations;
    private final RotationSettings settings;
    private final WorkSettings work;

    RotationScheduler(Database database, RotationService rotations, RotationSettings settings, WorkSettings work) {
        this.database = database;
        this.rotations = rotations;
        this.settings = settings;
        this.work = work;
    }

    @Override
    public Duration period() {
        return work.poll();
    }

    @Override
    public Mono<Boolean> run() {
        return Mono.justOrEmpty(settings.maxAge())
                .flatMap(this::claimOldest)
                .flatMap(id -> rotations.submit(id, false, Origin.system()))
                .onErrorComplete(ProblemException.class)
                .thenReturn(false);
    }

    private Mono<EnterpriseId> claimOldest(Duration maxAge) {
        GenericExecuteSpec sql = database.sql("""
                UPDATE enterprise SET rotation_tried_at = now()
                WHERE id = (
                    SELECT id FROM enterprise
                    WHERE state = 'BOUND' AND coalesce(work_status, 'DONE') IN ('DONE', 'FAILED')
                      AND greatest(key_issued_at, rotation_tried_at) <= now() - :maxAge
                    ORDER BY greatest(key_issued_at, rotation_tried_at)
                    LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
                RETURNING id
                """).bind("maxAge", maxAge);
        return database.one(sql, EnterpriseRow::readId);
    }
}
