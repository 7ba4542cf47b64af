package dev.emm.onboarding.tokens;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Which key a bound enterprise has, at most four seconds ago: an answer may take two, and is kept for two. So every
 * replica learns of an offboarding, a switch or a dead key within five, with no message between them.
 */
@Component
class CurrentKeyCache {

    private static final Duration HALF_THE_AGE = Duration.ofSeconds(2);
    private static final Problem SLOW = ProblemType.UNAVAILABLE.because("The database is slow. Try again shortly.");

    private final EnterpriseRepository enterprises;
    private final AsyncCache<EnterpriseId, CurrentKey> recent = Caffeine.newBuilder()
            .expireAfterWrite(HALF_THE_AGE)
            .maximumSize(AccessTokenService.CAPACITY)
            .buildAsync();

    CurrentKeyCache(EnterpriseRepository enterprises) {
        this.enterprises = enterprises;
    }

    Mono<CurrentKey> of(EnterpriseId id) {
        return Mono.fromFuture(() -> recent.get(id, (key, executor) -> read(key).toFuture()), true);
    }

    private Mono<CurrentKey> read(EnterpriseId id) {
        return enterprises
                .get(id)
                .timeout(HALF_THE_AGE, SLOW.toError())
                .flatMap(enterprise -> enterprise.state() == State.BOUND
                        ? Mono.just(CurrentKey.of(enterprise))
                        : enterprise
                                .outOfOrder("Only a bound enterprise has access tokens.")
                                .toError());
    }

    void forget(EnterpriseId id) {
        recent.synchronous().invalidate(id);
    }
}
