package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.ProblemType;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Erases the name, the domain and the administrators' addresses of a customer that has left. Only the enterprise's own
 * row holds them: events, sign-ups, problems and idempotency results refer to an enterprise by its id.
 */
@Component
class ProfileEraser {

    // The new revision keeps a writer that has read the profile from saving it again.
    private static final String ERASE = """
            WITH erased AS (
                UPDATE enterprise
                SET name = NULL, primary_domain = NULL, details = NULL, revision = revision + 1, updated_at = now()
                WHERE id = :id AND state = 'UNENROLLED' AND work_status IS DISTINCT FROM 'RUNNING'
                  AND num_nonnulls(name, primary_domain, details) > 0
                RETURNING id)
            INSERT INTO event (enterprise_id, type, actor) SELECT id, :type, :actor FROM erased
            """;

    private final Database database;
    private final EnterpriseRepository enterprises;

    ProfileEraser(Database database, EnterpriseRepository enterprises) {
        this.database = database;
        this.enterprises = enterprises;
    }

    /** Gives the erased record. A repeat changes nothing, and so does a request that is refused. */
    Mono<Enterprise> erase(EnterpriseId id, Origin origin) {
        GenericExecuteSpec sql = database.sql(ERASE)
                .bind("id", id.value())
                .bind("type", EventType.ERASED)
                .bind("actor", origin.actor());
        return database.run(sql).then(enterprises.get(id)).flatMap(ProfileEraser::requireErased);
    }

    private static Mono<Enterprise> requireErased(Enterprise enterprise) {
        if (enterprise.state() != State.UNENROLLED) {
            return enterprise
                    .outOfOrder("Only an UNENROLLED enterprise can be erased. Offboard it first, without erase.")
                    .toError();
        }
        if (!enterprise.profile().equals(new Profile(enterprise.id(), null, null))) {
            return ProblemType.WORK_IN_PROGRESS
                    .because("The enterprise's work has not ended. Wait for it, and then ask again.")
                    .toError();
        }
        return Mono.just(enterprise);
    }
}
