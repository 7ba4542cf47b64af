package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.ProblemType;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * All that a token request needs to know of an enterprise's record.
 *
 * @param state null if there is no record
 * @param key null unless the enterprise is bound
 */
record Standing(@Nullable State state, @Nullable CurrentKey key) {

    static final Standing UNRECORDED = new Standing(null, null);

    Mono<CurrentKey> keyOrError(EnterpriseId id) {
        if (key != null) {
            return Mono.just(key);
        }
        return state == null
                ? id.notFound().toError()
                : ProblemType.OUT_OF_ORDER
                        .because("Only a bound enterprise has access tokens.")
                        .with("state", state)
                        .toError();
    }
}
