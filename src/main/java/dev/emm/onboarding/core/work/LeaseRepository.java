package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowIds;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Claims, renews and hands back leases, on the database's clock. */
@Repository
class LeaseRepository {

    /** @param askedAtNanos this replica's clock before it asked */
    record Claim(Enterprise enterprise, UUID leaseId, long askedAtNanos) {}

    record Started(Enterprise enterprise, List<Claim> claims) {}

    /**
     * The most that one claim of due work takes. With the pause between a periodic task's batches, this paces a backlog, so
     * that it leaves room for new requests.
     */
    static final int BATCH = 10;

    // If a lease is still set, it has run out. Its worker may have sent a request until then, so a quiet period
    // follows.
    private static final String CLAIM = """
            UPDATE enterprise SET
                quiet_until = greatest(quiet_until, lease_until + :quiet),
                lease_id = :leaseId,
                lease_until = now() + :lease
            WHERE %s
            RETURNING %s
            """;

    // With only a bound limit, PostgreSQL expects a tenth of the rows, and on a large fleet plans every claim anew.
    private static final String CLAIM_DUE = CLAIM.formatted("""
            id = ANY (ARRAY(
                SELECT id FROM (
                    SELECT id FROM enterprise
                    WHERE work_status = 'RUNNING' AND greatest(work_due_at, lease_until) <= now()
                    ORDER BY greatest(work_due_at, lease_until)
                    LIMIT %s FOR NO KEY UPDATE SKIP LOCKED) due
                LIMIT :most))
            """.formatted(BATCH), EnterpriseRow.COLUMNS);

    private static final String CLAIM_NEW = CLAIM.formatted(
            "id = :id AND revision = :revision AND (lease_until IS NULL OR lease_until <= now())",
            EnterpriseRow.COLUMNS);

    private final Database database;
    private final EnterpriseRepository enterprises;
    private final WorkTiming timing;

    LeaseRepository(Database database, EnterpriseRepository enterprises, WorkTiming timing) {
        this.enterprises = enterprises;
        this.database = database;
        this.timing = timing;
    }

    Mono<List<Claim>> claimDue(int most) {
        return claim(database.sql(CLAIM_DUE).bind("most", most));
    }

    /** Claims work that was just saved, due or not, unless it has changed or another worker holds the lease. */
    Mono<List<Claim>> claimNew(Enterprise saved) {
        return claim(database.sql(CLAIM_NEW)
                .bind("id", saved.id().value())
                .bind("revision", saved.stamp().revision()));
    }

    /** Saves new work and claims it in the same write. With no claim, an earlier worker still holds the lease. */
    Mono<Started> saveAndClaim(Change start) {
        return Mono.defer(() -> {
            UUID leaseId = RowIds.random();
            long askedAt = System.nanoTime();
            return enterprises
                    .saveAndClaim(start, leaseId, timing.lease())
                    .map(saved -> new Started(
                            saved.enterprise(),
                            leaseId.equals(saved.leaseId())
                                    ? List.of(new Claim(saved.enterprise(), leaseId, askedAt))
                                    : List.of()));
        });
    }

    /** Empty if the lease has run out, or the work was replaced. */
    Mono<Boolean> renew(EnterpriseId id, UUID leaseId, UUID workId) {
        return database.one(
                database.sql("""
                        UPDATE enterprise SET lease_until = now() + :lease
                        WHERE id = :id AND lease_id = :leaseId AND work_id = :workId AND lease_until > now()
                        RETURNING id
                        """)
                        .bind("id", id.value())
                        .bind("leaseId", leaseId)
                        .bind("workId", workId)
                        .bind("lease", timing.lease()),
                row -> true);
    }

    Mono<Void> handBack(EnterpriseId id, UUID leaseId, Duration quiet) {
        return database.run(database.sql("""
                UPDATE enterprise SET lease_id = NULL, lease_until = NULL,
                    quiet_until = greatest(quiet_until, now() + :quiet)
                WHERE id = :id AND lease_id = :leaseId AND lease_until > now()
                """)
                .bind("id", id.value())
                .bind("leaseId", leaseId)
                .bind("quiet", quiet));
    }

    private Mono<List<Claim>> claim(GenericExecuteSpec sql) {
        return Mono.defer(() -> {
            UUID leaseId = RowIds.random();
            long askedAt = System.nanoTime();
            return database.list(
                    sql.bind("leaseId", leaseId).bind("lease", timing.lease()).bind("quiet", timing.quiet()),
                    row -> new Claim(EnterpriseRow.read(row), leaseId, askedAt));
        });
    }
}
