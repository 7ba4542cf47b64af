package dev.emm.onboarding.tokens;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Timed;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Which key a bound enterprise has. An answer that comes within two seconds is kept for two more. A slower one serves
 * only those who waited for it, and a statement has five seconds at most. So every replica learns of an offboarding, a
 * switch or a dead key within five, with no message between them.
 */
@Component
class CurrentKeys {

    private static final Duration KEPT = Duration.ofSeconds(2);

    private final ReadBatcher<Map<String, EnterpriseStatus>> reads;
    private final Cache<String, EnterpriseStatus> recent =
            Caffeine.newBuilder().expireAfterWrite(KEPT).executor(Runnable::run).build();

    @Autowired
    CurrentKeys(TokenRepository repository) {
        this(repository::readStatuses, Schedulers.parallel());
    }

    CurrentKeys(Function<Set<String>, Mono<Map<String, EnterpriseStatus>>> reader, Scheduler timer) {
        this.reads = new ReadBatcher<>(ids -> reader.apply(ids).timed(timer).map(answer -> keep(ids, answer)), timer);
    }

    /** The key, or the problem of an enterprise that has none. A problem always comes from a new read. */
    Mono<CurrentKey> of(EnterpriseId id) {
        EnterpriseStatus known = recent.getIfPresent(id.value());
        if (known == null) {
            return keyIn(reads.soon(id.value()), id);
        }
        return known instanceof CurrentKey key ? Mono.just(key) : confirmed(id);
    }

    /** The same from a new read. Only requests that are about to fail need it, so it waits to be batched. */
    Mono<CurrentKey> confirmed(EnterpriseId id) {
        return keyIn(reads.batched(id.value()), id);
    }

    private static Mono<CurrentKey> keyIn(Mono<Map<String, EnterpriseStatus>> batch, EnterpriseId id) {
        return batch.flatMap(found ->
                found.getOrDefault(id.value(), EnterpriseStatus.UNRECORDED).keyOrError(id));
    }

    private Map<String, EnterpriseStatus> keep(Set<String> ids, Timed<Map<String, EnterpriseStatus>> answer) {
        if (answer.elapsed().compareTo(KEPT) <= 0) {
            ids.forEach(id -> recent.put(id, answer.get().getOrDefault(id, EnterpriseStatus.UNRECORDED)));
        }
        return answer.get();
    }
}
