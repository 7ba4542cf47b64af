package dev.emm.onboarding.tokens;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Which key a bound enterprise has, at most four seconds ago: an answer may take two, and is kept for two. So every
 * replica learns of an offboarding, a switch or a dead key within five, with no message between them.
 */
@Component
class CurrentKeys {

    private static final Duration HALF_THE_AGE = Duration.ofSeconds(2);
    private static final Problem SLOW = ProblemType.UNAVAILABLE.because("The database is slow. Try again shortly.");

    private final StandingRepository standings;
    private final ReadBatcher<Map<String, Standing>> reads = new ReadBatcher<>(this::read, Schedulers.parallel());
    private final Cache<String, Standing> recent = Caffeine.newBuilder()
            .expireAfterWrite(HALF_THE_AGE)
            .executor(Runnable::run)
            .build();

    CurrentKeys(StandingRepository standings) {
        this.standings = standings;
    }

    /** The key, or the problem of an enterprise that has none. That problem is never an old one. */
    Mono<CurrentKey> of(EnterpriseId id) {
        Standing known = recent.getIfPresent(id.value());
        if (known == null) {
            return keyIn(reads.soon(id.value()), id);
        }
        return known.key() == null ? confirmed(id) : Mono.just(known.key());
    }

    /** The same, as it is now. It is for requests that are about to fail, and that wait a little to cost less. */
    Mono<CurrentKey> confirmed(EnterpriseId id) {
        return keyIn(reads.atLeisure(id.value()), id);
    }

    private static Mono<CurrentKey> keyIn(Mono<Map<String, Standing>> batch, EnterpriseId id) {
        return batch.flatMap(
                found -> found.getOrDefault(id.value(), Standing.UNRECORDED).keyOrError(id));
    }

    private Mono<Map<String, Standing>> read(Set<String> ids) {
        return standings
                .read(ids)
                .timeout(HALF_THE_AGE, SLOW.toError())
                .doOnNext(found -> ids.forEach(id -> recent.put(id, found.getOrDefault(id, Standing.UNRECORDED))));
    }
}
