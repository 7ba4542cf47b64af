package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.ProblemType;
import reactor.core.publisher.Mono;

/** All that a token request needs to know of an enterprise's record: its {@link CurrentKey}, or why it has none. */
@FunctionalInterface
interface EnterpriseStatus {

    EnterpriseStatus UNRECORDED = id -> id.notFound().toError();
    EnterpriseStatus UNREADABLE = id -> Rows.UNREADABLE.toError();

    static EnterpriseStatus notBound(State state) {
        return id -> ProblemType.OUT_OF_ORDER
                .because("Only a bound enterprise has access tokens.")
                .with("state", state)
                .toError();
    }

    Mono<CurrentKey> keyOrError(EnterpriseId id);
}
