package dev.emm.onboarding.health;

import static dev.emm.onboarding.core.database.Database.text;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.keys.KeyCheck;
import dev.emm.onboarding.core.work.WorkSettings;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/**
 * Writes what checks find. It leaves the row's revision alone, so that a check never interrupts work, and it writes
 * nothing about a key that is no longer current.
 */
@Repository
class HealthRepository {

    static final String UNHEALTHY = "(health_status IN ('REJECTED', 'SECRET_MISSING'))";

    private static final String SAME_KEY =
            " WHERE id = :id AND secret_version = :version AND key_issued_at = :issuedAt";

    // A verdict dates from the start of its check, so a slow check cannot overwrite what a later one has found.
    // A stored time from the future shows that the clock was set back, and is overwritten.
    // A bad key is checked again after a tenth of the time that it has been bad, between retry-max and the interval.
    // A key that has recovered is scheduled anew. Any other good one keeps its time, unless this check was scheduled.
    private static final String VERDICT = """
            UPDATE enterprise SET health_status = :status, health_reason = :reason, health_checked_at = :startedAt,
                health_failing_since = NULL,
                health_due_at = CASE
                    WHEN :status <> 'OK' THEN :startedAt + least(:interval, greatest(:soon, (
                        SELECT (:startedAt - max(at)) / 10 FROM event
                        WHERE enterprise_id = :id AND type = 'KEY_UNHEALTHY' AND %1$s)))
                    WHEN health_failing_since IS NOT NULL OR %1$s THEN NULL
                    WHEN health_due_at BETWEEN now() AND now() + :lease THEN now() + :interval
                    ELSE health_due_at END
            %2$s AND coalesce(health_checked_at <= :startedAt OR health_checked_at > clock_timestamp(), true)
            """.formatted(UNHEALTHY, SAME_KEY);

    // The next try comes after half the time that checks have been failing, between retry-max and the interval.
    private static final String FAILURE = """
            UPDATE enterprise SET health_status = coalesce(health_status, 'UNKNOWN'),
                health_checked_at = coalesce(health_checked_at, now()),
                health_failing_since = %1$s,
                health_due_at = now() + least(:interval, greatest(:soon, (now() - %1$s) / 2))
            %2$s
            """.formatted("least(health_failing_since, now())", SAME_KEY);

    private static final String FINGERPRINT = "UPDATE enterprise SET key_fingerprint = :fingerprint" + SAME_KEY;

    private static final String PROFILE = """
            UPDATE enterprise SET name = :name, primary_domain = :domain, details = CAST(:details AS jsonb),
                read_by = account_email,
                updated_at = CASE WHEN :changed THEN now() ELSE updated_at END
            %s AND state = 'BOUND'
            """.formatted(SAME_KEY);

    private final Database database;
    private final HealthSettings settings;
    private final WorkSettings work;

    HealthRepository(Database database, HealthSettings settings, WorkSettings work) {
        this.database = database;
        this.settings = settings;
        this.work = work;
    }

    Mono<Void> noteVerdict(Enterprise checked, HealthRule.HealthVerdict verdict) {
        return database.run(paced(about(checked, VERDICT))
                .bind("status", verdict.status())
                .bind("reason", text(verdict.reason()))
                .bind("startedAt", checked.readAt())
                .bind("lease", work.lease()));
    }

    Mono<Void> noteFailure(Enterprise checked) {
        return database.run(paced(about(checked, FAILURE)));
    }

    /** Notes a valid key's fingerprint if the record lacks it, and what an authorized key has shown. */
    Mono<Void> noteLearned(Enterprise checked, KeyCheck check) {
        Mono<Void> fingerprint =
                check.state().isValid() && checked.requireAccount().fingerprint() == null
                        ? database.run(about(checked, FINGERPRINT)
                                .bind("fingerprint", check.key().fingerprint()))
                        : Mono.empty();
        return check.isAuthorized()
                ? fingerprint.then(noteAuthorized(checked, requireNonNullElse(check.profile(), checked.profile())))
                : fingerprint;
    }

    /** An admin may have renamed or upgraded the enterprise. */
    private Mono<Void> noteAuthorized(Enterprise checked, Profile profile) {
        boolean changed = !profile.equals(checked.profile());
        if (!changed && checked.wasAuthorized(checked.requireAccount().email())) {
            return Mono.empty();
        }
        return database.run(about(checked, PROFILE)
                .bind("changed", changed)
                .bind("name", text(profile.name()))
                .bind("domain", text(profile.primaryDomain()))
                .bind("details", StoredJson.write(profile.details())));
    }

    private GenericExecuteSpec paced(GenericExecuteSpec sql) {
        return sql.bind("soon", work.retryMax()).bind("interval", settings.interval());
    }

    private GenericExecuteSpec about(Enterprise checked, String statement) {
        return database.sql(statement)
                .bind("id", checked.id().value())
                .bind("version", checked.requireAccount().secretVersion().toString())
                .bind("issuedAt", checked.requireAccount().issuedAt());
    }
}
