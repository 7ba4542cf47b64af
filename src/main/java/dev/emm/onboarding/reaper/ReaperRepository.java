package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowIds;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** The table {@code reaper_queue}. A trigger puts an enterprise there when it comes to rest with a version to look at. */
@Repository
class ReaperRepository {

    /** The right to one look. It ends when it runs out, or when the enterprise comes to rest again. */
    record LookClaim(UUID id, EnterpriseId enterprise, List<DestructionCandidate> candidates, int idleLooks) {}

    private record QueueRow(EnterpriseId enterpriseId, String suspects, int idleLooks, Instant now) {

        LookClaim claimedAs(UUID id) {
            List<DestructionCandidate> candidates = Stream.of(StoredJson.read(suspects, DestructionCandidate[].class))
                    .map(candidate -> candidate.readAt(now))
                    .toList();
            return new LookClaim(id, enterpriseId, candidates, idleLooks);
        }
    }

    static final int BATCH = 10;

    private static final String CLAIM = """
            UPDATE reaper_queue SET claim_id = :claim, due_at = now() + :lease
            WHERE enterprise_id = ANY (ARRAY(
                SELECT enterprise_id FROM reaper_queue WHERE due_at <= now() ORDER BY due_at LIMIT %s FOR UPDATE SKIP LOCKED))
            RETURNING enterprise_id, suspects::text, idle_looks, now()
            """.formatted(BATCH);
    private static final String CLAIMED = "enterprise_id = :id AND claim_id = :claim";
    private static final String INTEND = """
            UPDATE reaper_queue SET suspects = CAST(:suspects AS jsonb)
            WHERE %s AND EXISTS (SELECT FROM enterprise WHERE id = :id AND revision = :revision)
            """.formatted(CLAIMED);
    private static final String TELL = """
            WITH ended AS (%s WHERE %s RETURNING enterprise_id)
            INSERT INTO event (enterprise_id, type, actor, key_id, secret_version)
            SELECT enterprise_id, :type, 'system', it ->> 'keyId', it ->> 'version'
            FROM ended, json_array_elements(CAST(:destroyed AS json)) it
            """;
    private static final String POSTPONE = TELL.formatted("""
            UPDATE reaper_queue SET claim_id = NULL, suspects = CAST(:suspects AS jsonb), idle_looks = :idleLooks,
                due_at = now() + :pause""", CLAIMED);
    private static final String FINISH = TELL.formatted("DELETE FROM reaper_queue", CLAIMED);

    private final Database database;
    private final WorkSettings work;

    ReaperRepository(Database database, WorkSettings work) {
        this.database = database;
        this.work = work;
    }

    Mono<List<LookClaim>> claimDue() {
        UUID claim = RowIds.random();
        return database.list(
                database.sql(CLAIM).bind("claim", claim).bind("lease", work.lease()),
                Rows.as(QueueRow.class).andThen(row -> row.claimedAs(claim)));
    }

    /** Keeps the claim from running out during a long look. */
    Mono<Void> renew(LookClaim claim) {
        return database.run(of("UPDATE reaper_queue SET due_at = now() + :lease WHERE " + CLAIMED, claim)
                .bind("lease", work.lease()));
    }

    /** Writes the intent to destroy. False if the claim has ended, or the record has changed since it was read. */
    Mono<Boolean> intend(LookClaim claim, Enterprise asRead, List<DestructionCandidate> candidates) {
        return database.update(of(INTEND, claim)
                        .bind("revision", asRead.stamp().revision())
                        .bind("suspects", StoredJson.write(candidates)))
                .map(rows -> rows > 0);
    }

    /** Ends the look, with an event for each destruction. */
    Mono<Void> postpone(
            LookClaim claim,
            List<DestructionCandidate> destroyed,
            List<DestructionCandidate> candidates,
            Duration pause,
            int idleLooks) {
        return database.run(telling(POSTPONE, claim, destroyed)
                .bind("suspects", StoredJson.write(candidates))
                .bind("pause", pause)
                .bind("idleLooks", idleLooks));
    }

    /** Like {@link #postpone}, when nothing is left to look at. */
    Mono<Void> finish(LookClaim claim, List<DestructionCandidate> destroyed) {
        return database.run(telling(FINISH, claim, destroyed));
    }

    Mono<Long> countCandidates() {
        return database.one(
                database.sql("SELECT coalesce(sum(jsonb_array_length(suspects)), 0) AS waiting FROM reaper_queue"),
                Rows.as(Long.class));
    }

    private GenericExecuteSpec telling(String statement, LookClaim claim, List<DestructionCandidate> destroyed) {
        return of(statement, claim)
                .bind("type", EventType.KEY_DESTROYED)
                .bind("destroyed", StoredJson.write(destroyed));
    }

    private GenericExecuteSpec of(String statement, LookClaim claim) {
        return database.sql(statement).bind("id", claim.enterprise().value()).bind("claim", claim.id());
    }
}
