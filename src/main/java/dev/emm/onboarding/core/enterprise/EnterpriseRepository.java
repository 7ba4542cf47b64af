package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.core.database.Database.text;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/**
 * Reads enterprises and saves their changes. A change and its events are one statement, conditioned on the revision
 * that was read: a write that comes back empty has lost a race, and has written nothing.
 */
@Repository
public class EnterpriseRepository {

    /** A change as it was saved, and who holds the lease now. */
    public record Saved(Enterprise enterprise, @Nullable UUID leaseId) {}

    private static final String CLAIM = """
            , lease_id = coalesce(lease_id, :leaseId),
            lease_until = coalesce(lease_until, now() + :lease)
            """;

    private static final String RENEW = """
            , lease_id = CASE WHEN :renewal > interval '0' THEN lease_id END,
            lease_until = CASE WHEN :renewal > interval '0' THEN now() + :renewal END,
            quiet_until = greatest(quiet_until, now() + :quiet)
            """;

    private static final String FIND = "SELECT " + EnterpriseRow.COLUMNS + " FROM enterprise WHERE id = :id";
    private static final String HOLDER =
            "SELECT id FROM enterprise WHERE account_email IS NOT NULL AND lower(account_email) = lower(:email)";

    private final Database database;

    EnterpriseRepository(Database database) {
        this.database = database;
    }

    public Mono<Enterprise> find(EnterpriseId id) {
        return database.one(database.sql(FIND).bind("id", id.value()), EnterpriseRow::read);
    }

    /** Like {@link #find}, but an unknown id is a problem. */
    public Mono<Enterprise> get(EnterpriseId id) {
        return find(id).switchIfEmpty(Mono.error(() -> id.notFound().toException()));
    }

    /** The enterprise for which this account is recorded. */
    public Mono<EnterpriseId> holderOf(String accountEmail) {
        return database.one(database.sql(HOLDER).bind("email", accountEmail), EnterpriseRow::readId);
    }

    /** Records a new enterprise as {@code ENROLLED}. Empty if it is recorded already. */
    public Mono<Enterprise> add(Profile profile, Origin origin, Instant now) {
        return add(Enterprise.blank(profile, now).enroll().withoutWork(origin), Duration.ZERO);
    }

    /** The same, for any change that started from {@link Enterprise#blank}. */
    public Mono<Enterprise> add(Change first, Duration quiet) {
        return write(ChangeStatement.insert(database, first, quiet)).map(Saved::enterprise);
    }

    /** A request's write. It leaves any lease alone, so that new work starts only when the old worker has let go. */
    public Mono<Enterprise> save(Change change) {
        return write(ChangeStatement.update(database, change, "", "")).map(Saved::enterprise);
    }

    /** A request's write that also takes the lease, if nobody has it. */
    public Mono<Saved> saveAndClaim(Change change, UUID leaseId, Duration lease) {
        return write(ChangeStatement.update(database, change, CLAIM, "")
                .bind("leaseId", leaseId)
                .bind("lease", lease));
    }

    /** A worker's write, which also needs its lease to hold, by the database's clock. */
    public Mono<Enterprise> save(Change change, Fence fence) {
        GenericExecuteSpec sql = ChangeStatement.update(
                        database, change, RENEW, "AND lease_id = :leaseId AND lease_until > now()")
                .bind("leaseId", fence.leaseId())
                .bind("renewal", fence.renewal())
                .bind("quiet", fence.quiet());
        return write(sql).map(Saved::enterprise);
    }

    /** For a request with an unknown outcome that was sent under no lease. */
    public Mono<Void> extendQuietPeriod(EnterpriseId id, Duration quiet) {
        return database.run(database.sql("""
                UPDATE enterprise SET quiet_until = greatest(quiet_until, now() + :quiet)
                WHERE id = :id
                """).bind("id", id.value()).bind("quiet", quiet));
    }

    /** Has the enterprise checked as soon as it has a proved key. */
    public Mono<Void> requestCheck(EnterpriseId id) {
        return database.run(database.sql("UPDATE enterprise SET health_due_at = now() WHERE id = :id")
                .bind("id", id.value()));
    }

    /** Has the key checked at once, unless it is unhealthy, its checks are failing, or it is no longer current. */
    public Mono<Void> requestCheck(EnterpriseId id, ServiceAccount key) {
        return database.run(database.sql("""
                UPDATE enterprise SET health_due_at = now()
                WHERE id = :id AND key_issued_at = :issuedAt AND coalesce(health_due_at > now(), true)
                  AND coalesce(health_status, 'OK') = 'OK' AND health_failing_since IS NULL
                """).bind("id", id.value()).bind("issuedAt", key.issuedAt()));
    }

    /** Takes back the note that the key is in the mirror, and has it copied again. */
    public Mono<Void> requestCopy(EnterpriseId id) {
        return database.run(database.sql("""
                WITH noted AS (UPDATE enterprise SET mirrored_key_issued_at = NULL WHERE id = :id RETURNING id)
                INSERT INTO mirror_queue (enterprise_id, backlog) SELECT id, false FROM noted ON CONFLICT DO NOTHING
                """).bind("id", id.value()));
    }

    /** When the quiet period of the last run of {@code recover} ends, or has ended. */
    public Mono<Instant> quietAfterRecoveryUntil() {
        return database.one(database.sql("SELECT quiet_until FROM recovery"), Rows.as(Instant.class));
    }

    /** Records something that changed no state. */
    public Mono<Void> audit(EnterpriseId id, EventType type, String actor, ServiceAccount key) {
        return database.run(database.sql(
                        "INSERT INTO event (enterprise_id, type, actor, key_id) VALUES (:id, :type, :actor, :keyId)")
                .bind("id", id.value())
                .bind("type", type)
                .bind("actor", actor)
                .bind("keyId", text(key.keyId())));
    }

    public static Problem accountTaken() {
        return ProblemType.ACCOUNT_NOT_ALLOWED.because(
                "That account is recorded for another enterprise. Each enterprise needs an account of its own.");
    }

    /** The result is the row as it is stored, with whatever a health check or the mirror has written meanwhile. */
    private Mono<Saved> write(GenericExecuteSpec sql) {
        return database.one(sql, row -> new Saved(EnterpriseRow.read(row), row.get("lease_id", UUID.class)))
                .onErrorMap(
                        Database.violationOf("enterprise_account"),
                        error -> accountTaken().toException());
    }
}
