package dev.emm.onboarding.tokens;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.web.security.AuthenticatedCaller;
import dev.emm.onboarding.core.web.server.HttpSettings;
import dev.emm.onboarding.core.work.WorkSettings;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Hands out a bound enterprise's token, once the audit trail names the caller. Tokens and failures are kept with their
 * key, so a switch of keys needs no invalidation.
 */
@Component
class AccessTokenService {

    private static final Duration TOKEN_LIFE = Duration.ofHours(1);

    private final CurrentKeys currentKeys;
    private final TokenSource source;
    private final TokenRepository repository;
    private final TokenRefresher refresher;
    private final Cache<String, TokenSlot> slots;
    private final Counter fromCache;

    AccessTokenService(
            CurrentKeys currentKeys,
            TokenSource source,
            TokenRepository repository,
            TokensSettings settings,
            WorkSettings work,
            HttpSettings http,
            MeterRegistry meters) {
        this.currentKeys = currentKeys;
        this.source = source;
        this.repository = repository;
        this.refresher = new TokenRefresher(Schedulers.parallel(), work.retryMax(), http.maxRequests());
        this.slots = Caffeine.newBuilder()
                .maximumSize(settings.maxCached())
                .expireAfterAccess(TOKEN_LIFE)
                .executor(Runnable::run)
                .build();
        this.fromCache = meters.counter("emm.access.tokens", "source", "cache");
    }

    Mono<AccessToken> of(EnterpriseId id, AuthenticatedCaller caller) {
        Mono<AccessToken> token = of(id, caller.getPrincipal());
        return caller.mayHaveAllTokens() ? token : token.onErrorMap(ProblemException.class, CustomerView::of);
    }

    private Mono<AccessToken> of(EnterpriseId id, String caller) {
        return currentKeys.of(id).flatMap(key -> {
            TokenSlot slot = slotOf(id, key);
            IssuedToken cached = refresher.freshToken(slot);
            if (cached != null) {
                fromCache.increment();
            }
            return cached != null && cached.isAuditedFor(caller)
                    ? Mono.just(cached.token())
                    : obtain(id, key, slot, caller).switchIfEmpty(Mono.defer(() -> of(id, caller)));
        });
    }

    private TokenSlot slotOf(EnterpriseId id, CurrentKey key) {
        TokenSlot slot = slots.getIfPresent(id.value());
        if (slot != null && slot.key.equals(key)) {
            return slot;
        }
        return slots.asMap().compute(id.value(), (same, old) -> {
            if (old == null) {
                return new TokenSlot(key);
            }
            return old.key.equals(key) ? old : old.succeededFor(key);
        });
    }

    /** Empty if the key was switched out meanwhile: an exchange can be slow, and can fail for that very reason. */
    private Mono<AccessToken> obtain(EnterpriseId id, CurrentKey key, TokenSlot slot, String caller) {
        return refresher
                .obtain(slot, Mono.defer(() -> source.exchange(id, key, slot.isKnownToFail())))
                .onErrorResume(
                        ProblemException.class,
                        error -> currentKeys.confirmed(id).filter(key::equals).flatMap(same -> Mono.error(error)))
                .delayUntil(issued -> issued.auditOnce(caller, () -> repository.audit(id, caller, key.account())))
                .filterWhen(issued -> currentKeys.of(id).map(key::equals))
                .map(IssuedToken::token);
    }
}
