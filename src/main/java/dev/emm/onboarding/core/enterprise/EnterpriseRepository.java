package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.core.enterprise.EnterpriseRowMapper.COLUMNS;
import static dev.emm.onboarding.core.enterprise.EnterpriseRowMapper.VALUES;
import static dev.emm.onboarding.core.enterprise.EnterpriseRowMapper.WRITTEN;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/**
 * Reads enterprises and saves their changes. A change and its event are one statement, conditioned on the revision
 * that was read: a write that comes back empty has lost a race, and has written nothing.
 */
@Repository
public class EnterpriseRepository {

    private static final String WITH_EVENT = """
            WITH saved AS (%s RETURNING *),
            recorded AS (
                INSERT INTO event (enterprise_id, type, actor, from_state, to_state, key_id)
                SELECT id, :event, :actor, :fromState, :toState, key_id FROM saved WHERE CAST(:event AS text) IS NOT NULL)
            SELECT %s FROM saved
            """;

    private static final String INSERT = WITH_EVENT.formatted(
            "INSERT INTO enterprise (id, %s) VALUES (:id, %s) ON CONFLICT (id) DO NOTHING".formatted(WRITTEN, VALUES),
            COLUMNS);

    private static final String UPDATE = WITH_EVENT.formatted("""
            UPDATE enterprise SET (%s) = (%s), revision = revision + 1, updated_at = now()
            WHERE id = :id AND revision = :revision
            """.formatted(WRITTEN, VALUES), COLUMNS);

    private static final String FENCED_UPDATE = WITH_EVENT.formatted("""
            UPDATE enterprise SET (%s) = (%s), revision = revision + 1, updated_at = now(),
                lease_id = CASE WHEN :renewal > 0 THEN lease_id END,
                lease_until = CASE WHEN :renewal > 0 THEN now() + make_interval(secs => :renewal) END,
                quiet_until = greatest(quiet_until, now() + make_interval(secs => :quiet))
            WHERE id = :id AND revision = :revision AND lease_id = :leaseId AND lease_until > now()
            """.formatted(WRITTEN, VALUES), COLUMNS);

    private static final String HOLDER =
            "SELECT id FROM enterprise WHERE account_email IS NOT NULL AND lower(account_email) = lower(:email)";

    private final Database database;

    EnterpriseRepository(Database database) {
        this.database = database;
    }

    public Mono<Enterprise> find(EnterpriseId id) {
        return database.one(
                Sql.of("SELECT " + COLUMNS + " FROM enterprise WHERE id = :id").bind("id", id.value()),
                EnterpriseRowMapper::read);
    }

    /** Like {@link #find}, but an unknown id is a problem. */
    public Mono<Enterprise> get(EnterpriseId id) {
        return find(id).switchIfEmpty(Mono.error(() -> id.notFound().toException()));
    }

    /** The enterprise for which this account is recorded. */
    public Mono<EnterpriseId> holderOf(String accountEmail) {
        return database.one(
                Sql.of(HOLDER).bind("email", accountEmail), row -> new EnterpriseId(new RowReader(row).text("id")));
    }

    /** Records a new enterprise as {@code ENROLLED}. */
    public Mono<Enterprise> add(Profile profile, Origin origin) {
        return add(profile, blank -> blank.stay().recording(EventType.ENROLLED).afresh(profile, origin));
    }

    /** Records a new enterprise as the given transition leaves it. */
    public Mono<Enterprise> add(Profile profile, Function<Enterprise, Change> transition) {
        return database.now().flatMap(now -> {
            var blank = new Enterprise(profile, State.ENROLLED, null, false, null, null, now, 0, now, now, now);
            return write(Sql.of(INSERT), transition.apply(blank), null);
        });
    }

    /** A request's write. It leaves any lease alone, so that new work starts only when the old worker has let go. */
    public Mono<Enterprise> save(Change change) {
        return update(Sql.of(UPDATE), change);
    }

    /** A worker's write, which also needs its lease to hold, by the database's clock. */
    public Mono<Enterprise> save(Change change, Fence fence) {
        return update(
                Sql.of(FENCED_UPDATE)
                        .bind("leaseId", fence.leaseId())
                        .bindSeconds("renewal", fence.renewal())
                        .bindSeconds("quiet", fence.quiet()),
                change);
    }

    /** Notes a check's result, unless the key that it checked is no longer current. */
    public Mono<Void> noteHealth(EnterpriseId id, SecretVersion checked, Health.Status status) {
        return database.run(
                Sql.of("""
                UPDATE enterprise SET health_status = :status, health_checked_at = now()
                WHERE id = :id AND secret_version = :version
                """).bind("id", id.value()).bindText("version", checked).bindText("status", status));
    }

    /** Records something that changed no state. */
    public Mono<Void> audit(EnterpriseId id, EventType type, String actor, ServiceAccount key) {
        return database.run(
                Sql.of("INSERT INTO event (enterprise_id, type, actor, key_id) VALUES (:id, :type, :actor, :keyId)")
                        .bind("id", id.value())
                        .bindText("type", type)
                        .bind("actor", actor)
                        .bindText("keyId", key.keyId()));
    }

    public static Problem accountTaken() {
        return ProblemType.ACCOUNT_NOT_ALLOWED.because(
                "That account is recorded for another enterprise. Each enterprise needs an account of its own.");
    }

    private Mono<Enterprise> update(Sql sql, Change change) {
        return write(sql.bind("revision", change.before.revision()), change, change.before.state());
    }

    private Mono<Enterprise> write(Sql sql, Change change, @Nullable State from) {
        boolean moves = from != change.state || change.shortcut() != null;
        Sql bound = EnterpriseRowMapper.bind(sql, change)
                .bindText("event", change.event)
                .bind("actor", change.actor)
                .bindText("fromState", moves ? from : null)
                .bindText("toState", moves ? change.state : null);
        return database.one(bound, EnterpriseRowMapper::read)
                .onErrorMap(DuplicateKeyException.class, error -> accountTaken().toException());
    }
}
