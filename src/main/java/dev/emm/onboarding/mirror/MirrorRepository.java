package dev.emm.onboarding.mirror;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.work.WorkSettings;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcType;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** The table {@code mirror_queue}. A trigger puts an enterprise there when it gets a key, and a scan adds the older ones. */
@Repository
class MirrorRepository {

    record QueuedKey(EnterpriseId enterprise, int attempts) {}

    /** At two writes each, a batch gets its permits within the quota's short wait. */
    static final int BATCH = 8;

    /** Noted in place of a key's time of issue, once the mirror has the marker of an offboarding. */
    static final Instant MARKED = Instant.EPOCH;

    private static final int SCAN_BATCH = 1_000;

    // While the setting is being changed, only the replicas that have the registered project copy.
    private static final String CLAIM = """
            UPDATE mirror_queue SET due_at = now() + :lease
            WHERE enterprise_id = ANY (ARRAY(
                SELECT enterprise_id FROM mirror_queue
                WHERE due_at <= now() AND EXISTS (SELECT FROM mirror WHERE project = :project)
                ORDER BY backlog, due_at LIMIT %s FOR UPDATE SKIP LOCKED))
            RETURNING enterprise_id AS enterprise, attempts
            """.formatted(BATCH);

    // The enterprise's row is locked first, so a new key either finds its place in the queue gone, or keeps it.
    private static final String FINISH = """
            WITH noted AS (
                UPDATE enterprise SET mirror_project = :project, mirrored_key_issued_at = :issuedAt
                WHERE id = :id AND revision = :revision RETURNING id)
            DELETE FROM mirror_queue USING noted WHERE enterprise_id = id
            """;

    private final Database database;
    private final WorkSettings work;

    MirrorRepository(Database database, WorkSettings work) {
        this.database = database;
        this.work = work;
    }

    /** Queues some of the keys from before the setting, and tells whether more follow. */
    Mono<Boolean> scan(String project) {
        GenericExecuteSpec sql = database.sql("SELECT scan_for_mirror(:project, :batch) AS more")
                .bind("project", project)
                .bind("batch", SCAN_BATCH);
        return database.one(sql, Rows.as(Boolean.class));
    }

    /** Queues some of the offboarded enterprises that lack their marker, and tells whether more follow. */
    Mono<Boolean> queueUnmarked(String project) {
        return database.update(database.sql("""
                INSERT INTO mirror_queue (enterprise_id, backlog)
                SELECT id, true FROM enterprise
                WHERE state = 'UNENROLLED' AND (mirror_project, mirrored_key_issued_at) IS DISTINCT FROM (:project, :marked)
                  AND NOT EXISTS (SELECT FROM mirror_queue WHERE enterprise_id = id)
                LIMIT :batch ON CONFLICT DO NOTHING
                """)
                        .bind("project", project)
                        .bind("marked", MARKED)
                        .bind("batch", SCAN_BATCH))
                .map(rows -> rows == SCAN_BATCH);
    }

    Mono<List<QueuedKey>> claimDue(String project) {
        return database.list(
                database.sql(CLAIM).bind("project", project).bind("lease", work.lease()), Rows.as(QueuedKey.class));
    }

    /** Notes the copy, if one was made. If the record has changed since it was read, it is looked at again. */
    Mono<Void> finish(Enterprise asRead, String project, Optional<Instant> issuedAt) {
        GenericExecuteSpec sql = database.sql(FINISH)
                .bind("id", asRead.id().value())
                .bind("revision", asRead.stamp().revision())
                .bind("project", project)
                .bind("issuedAt", Parameters.in(R2dbcType.TIMESTAMP_WITH_TIME_ZONE, issuedAt.orElse(null)));
        return database.update(sql)
                .filter(rows -> rows == 0)
                .flatMap(changed -> postpone(asRead.id(), Duration.ZERO, 0));
    }

    Mono<Void> postpone(EnterpriseId id, Duration pause, int attempts) {
        return database.run(
                database.sql("""
                UPDATE mirror_queue SET due_at = now() + :pause, attempts = :attempts
                WHERE enterprise_id = :id
                """).bind("id", id.value()).bind("pause", pause).bind("attempts", attempts));
    }

    Mono<Long> count() {
        return database.one(database.sql("SELECT count(*) FROM mirror_queue"), Rows.as(Long.class));
    }
}
