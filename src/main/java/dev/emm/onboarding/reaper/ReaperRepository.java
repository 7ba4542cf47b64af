package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowIds;
import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** The table {@code reaper_queue}. A trigger puts an enterprise there when it comes to rest with a version to look at. */
@Repository
class ReaperRepository {

    /** The right to one look. It ends when it runs out, or when the enterprise comes to rest again. */
    record LookClaim(UUID id, EnterpriseId enterprise, List<Suspect> suspects, int idleLooks) {}

    static final int BATCH = 10;

    private static final String CLAIM = """
            UPDATE reaper_queue SET claim_id = :claim, due_at = now() + make_interval(secs => :lease)
            WHERE enterprise_id = ANY (ARRAY(
                SELECT enterprise_id FROM reaper_queue WHERE due_at <= now() ORDER BY due_at LIMIT %s FOR UPDATE SKIP LOCKED))
            RETURNING enterprise_id, suspects::text, idle_looks
            """.formatted(BATCH);
    private static final String CLAIMED = "enterprise_id = :id AND claim_id = :claim";
    private static final String INTEND = """
            UPDATE reaper_queue SET suspects = CAST(:suspects AS jsonb)
            WHERE %s AND EXISTS (SELECT FROM enterprise WHERE id = :id AND revision = :revision) RETURNING 1
            """.formatted(CLAIMED);
    private static final String TELL = """
            WITH ended AS (%s WHERE %s RETURNING enterprise_id)
            INSERT INTO event (enterprise_id, type, actor, key_id, secret_version)
            SELECT enterprise_id, :type, 'system', it ->> 'keyId', it ->> 'version'
            FROM ended, json_array_elements(CAST(:destroyed AS json)) it
            """;
    private static final String POSTPONE = TELL.formatted("""
            UPDATE reaper_queue SET claim_id = NULL, suspects = CAST(:suspects AS jsonb), idle_looks = :idleLooks,
                due_at = now() + make_interval(secs => :pause)""", CLAIMED);
    private static final String FINISH = TELL.formatted("DELETE FROM reaper_queue", CLAIMED);

    private final Database database;
    private final WorkSettings work;

    ReaperRepository(Database database, WorkSettings work) {
        this.database = database;
        this.work = work;
    }

    Mono<List<LookClaim>> claimDue() {
        UUID claim = RowIds.random();
        return database.list(Sql.of(CLAIM).bind("claim", claim).bindSeconds("lease", work.lease()), source -> {
            var row = new RowReader(source);
            return new LookClaim(
                    claim,
                    new EnterpriseId(row.text("enterprise_id")),
                    List.of(StoredJson.read(row.text("suspects"), Suspect[].class)),
                    row.get("idle_looks", Integer.class));
        });
    }

    /** Writes the intent to destroy. False if the claim has ended, or the record has changed since it was read. */
    Mono<Boolean> intend(LookClaim claim, Enterprise asRead, List<Suspect> suspects) {
        return database.count(of(INTEND, claim)
                        .bind("revision", asRead.stamp().revision())
                        .bind("suspects", StoredJson.write(suspects)))
                .map(rows -> rows > 0);
    }

    /** Ends the look, with an event for each destruction. */
    Mono<Void> postpone(
            LookClaim claim, List<Suspect> destroyed, List<Suspect> suspects, Duration pause, int idleLooks) {
        return database.run(telling(POSTPONE, claim, destroyed)
                .bind("suspects", StoredJson.write(suspects))
                .bindSeconds("pause", pause)
                .bind("idleLooks", idleLooks));
    }

    /** Like {@link #postpone}, when nothing is left to look at. */
    Mono<Void> finish(LookClaim claim, List<Suspect> destroyed) {
        return database.run(telling(FINISH, claim, destroyed));
    }

    Mono<Long> countSuspects() {
        return database.one(
                Sql.of("SELECT coalesce(sum(jsonb_array_length(suspects)), 0) AS waiting FROM reaper_queue"),
                row -> new RowReader(row).get("waiting", Long.class));
    }

    private static Sql telling(String statement, LookClaim claim, List<Suspect> destroyed) {
        return of(statement, claim)
                .bindText("type", EventType.KEY_DESTROYED)
                .bind("destroyed", StoredJson.write(destroyed));
    }

    private static Sql of(String statement, LookClaim claim) {
        return Sql.of(statement).bind("id", claim.enterprise().value()).bind("claim", claim.id());
    }
}
