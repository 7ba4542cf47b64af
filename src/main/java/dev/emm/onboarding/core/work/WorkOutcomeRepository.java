package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.enterprise.WorkOutcome;
import dev.emm.onboarding.core.problem.Problem;
import java.time.Duration;
import java.util.UUID;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Reads the outcomes of replaced work, and purges those that no repeat of a request can ask for any more. */
@Repository
public class WorkOutcomeRepository implements PeriodicTask {

    // As long as an idempotency key, whose request came before its work was replaced.
    private static final Duration KEPT = Duration.ofDays(3);
    private static final int PURGE_BATCH = 1_000;

    private static final String PURGE = """
            DELETE FROM work_outcome WHERE work_id = ANY (ARRAY(
                SELECT work_id FROM work_outcome WHERE replaced_at <= now() - :kept
                ORDER BY replaced_at LIMIT %s FOR UPDATE SKIP LOCKED))
            """.formatted(PURGE_BATCH);

    private final Database database;
    private final WorkSettings settings;

    WorkOutcomeRepository(Database database, WorkSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    /** Empty if the work was never replaced. */
    public Mono<WorkOutcome> find(UUID workId) {
        GenericExecuteSpec sql = database.sql(
                        "SELECT status, problem::text, successor_id FROM work_outcome WHERE work_id = :workId")
                .bind("workId", workId);
        return database.one(
                sql,
                row -> new WorkOutcome(
                        workId,
                        Work.Status.valueOf(Rows.as(String.class).apply(row)),
                        StoredJson.read(row, "problem", Problem.class),
                        row.get("successor_id", UUID.class)));
    }

    @Override
    public Duration period() {
        return settings.lease();
    }

    @Override
    public Mono<Boolean> run() {
        return database.update(database.sql(PURGE).bind("kept", KEPT)).map(purged -> purged == PURGE_BATCH);
    }
}
