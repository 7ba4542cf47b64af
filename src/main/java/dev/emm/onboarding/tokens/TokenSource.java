package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.OncePerSecond;
import dev.emm.onboarding.core.problem.ProblemException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Exchanges keys for new tokens at Google. */
@Component
class TokenSource {

    private static final Logger log = LoggerFactory.getLogger(TokenSource.class);

    private final OncePerSecond warnings = new OncePerSecond();
    private final KeyVault vault;
    private final EnterpriseRepository enterprises;
    private final Counter exchanges;

    TokenSource(KeyVault vault, EnterpriseRepository enterprises, MeterRegistry meters) {
        this.enterprises = enterprises;
        this.vault = vault;
        this.exchanges = meters.counter("emm.access.tokens", "source", "exchange");
    }

    /** A rejected key is tried once more at once, unless it is known to fail. */
    Mono<AccessToken> exchange(EnterpriseId id, CurrentKey key, boolean knownToFail) {
        return (knownToFail ? vault.prove(key.account()) : vault.recheck(key.account()))
                .flatMap(proof -> proof.fold(this::issued, unproven -> refused(id, key, unproven)))
                .doOnError(ProblemException.class, error -> warn(id, error));
    }

    private Mono<AccessToken> issued(Proof.Proven proof) {
        exchanges.increment();
        return Mono.just(proof.token());
    }

    /** Asks for a health check, which may find another stored key that is valid. */
    private Mono<AccessToken> refused(EnterpriseId id, CurrentKey key, Proof.Unproven proof) {
        Mono<Void> check = key.unhealthyAt() == null ? enterprises.requestCheck(id, key.account()) : Mono.empty();
        return check.onErrorComplete(ProblemException.class)
                .then(proof.problem().toError());
    }

    // A customer's own server is not told the cause, so the operator must find it here.
    private void warn(EnterpriseId id, ProblemException error) {
        if (warnings.isDue()) {
            log.atWarn()
                    .addKeyValue("enterprise", id.value())
                    .log("No access token: {}", error.problem().detail());
        }
    }
}
