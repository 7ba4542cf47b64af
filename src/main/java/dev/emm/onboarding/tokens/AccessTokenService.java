package dev.emm.onboarding.tokens;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Hands out a bound enterprise's token. Tokens are cached by key, so a switch of keys needs no invalidation; concurrent
 * callers share one exchange, and a failure is not remembered.
 */
@Component
class AccessTokenService {

    static final int CAPACITY = 20_000;

    // Google's libraries refresh up to five minutes early, and would ask in a loop for a token with no more left.
    private static final Duration LEAST_LIFE = Duration.ofMinutes(10);
    private static final Duration TIME_TO_REPLY = Duration.ofSeconds(5);

    private final CurrentKeyCache currentKeys;
    private final KeyVault vault;
    private final EnterpriseRepository enterprises;
    private final Counter fromCache;
    private final Counter fromExchange;
    private final AsyncCache<CurrentKey, AccessToken> tokens = Caffeine.newBuilder()
            .expireAfter(Expiry.<CurrentKey, AccessToken>writing((key, token) -> servedFor(token)))
            .maximumSize(CAPACITY)
            .buildAsync();

    AccessTokenService(
            CurrentKeyCache currentKeys, KeyVault vault, EnterpriseRepository enterprises, MeterRegistry meters) {
        this.currentKeys = currentKeys;
        this.vault = vault;
        this.enterprises = enterprises;
        this.fromCache = meters.counter("emm.access.tokens", "source", "cache");
        this.fromExchange = meters.counter("emm.access.tokens", "source", "exchange");
    }

    Mono<AccessToken> of(EnterpriseId id, String caller) {
        return currentKeys
                .of(id)
                .flatMap(key -> cached(key).orElseGet(() -> fresh(id, key, caller)))
                .switchIfEmpty(Mono.defer(() -> of(id, caller)));
    }

    private static Duration servedFor(AccessToken token) {
        if (!token.issuedAt().plus(LEAST_LIFE).isBefore(token.expiresAt())) {
            return token.freshFor();
        }
        Duration left = Duration.between(Instant.now(), token.expiresAt())
                .minus(LEAST_LIFE)
                .minus(TIME_TO_REPLY);
        return left.isNegative() ? Duration.ZERO : left;
    }

    private Optional<Mono<AccessToken>> cached(CurrentKey key) {
        return Optional.ofNullable(tokens.getIfPresent(key))
                .filter(token -> token.isDone() && !token.isCompletedExceptionally())
                .map(token -> Mono.fromFuture(token).doOnNext(hit -> fromCache.increment()));
    }

    /** Empty if the key was switched out meanwhile: an exchange can be slow, and can fail for that very reason. */
    private Mono<AccessToken> fresh(EnterpriseId id, CurrentKey key, String caller) {
        if (key.foundDeadAt() != null) {
            // Otherwise the token from before the verdict would be found again once the key is healthy.
            tokens.synchronous().invalidate(new CurrentKey(key.account(), null));
        }
        return Mono.fromFuture(
                        () -> tokens.get(
                                key,
                                (same, executor) -> exchange(id, key, caller).toFuture()),
                        true)
                .filterWhen(token -> currentKeys.of(id).map(key::equals))
                .onErrorResume(ProblemException.class, error -> {
                    currentKeys.forget(id);
                    return currentKeys.of(id).filter(key::equals).flatMap(same -> Mono.error(error));
                });
    }

    private Mono<AccessToken> exchange(EnterpriseId id, CurrentKey key, String caller) {
        return vault.recheck(key.account())
                .flatMap(Proof::orError)
                .delayUntil(proof -> enterprises.audit(id, EventType.TOKEN_ISSUED, caller, key.account()))
                .map(Proof.Proven::token)
                .doOnNext(token -> fromExchange.increment());
    }
}
