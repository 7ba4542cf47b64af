package dev.emm.onboarding.core.web.security;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.nimbusds.jose.jwk.JWKSet;
import java.time.Duration;
import java.time.Instant;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Tells who sent a JWT. A caller sends one token many times, so a verdict in its favour is kept until the token expires
 * or the issuer's keys change. A refusal is not kept.
 */
@Component
public class CallerAuthenticator {

    private static final int CACHED_CHARACTERS = 8_000_000;

    private record Admission(AuthenticatedCaller caller, JWKSet keys, Instant until) {}

    private final SignatureVerifier signatures;
    private final IssuerKeys issuerKeys;
    private final IssuerSettings issuer;
    private final AccessSettings access;
    private final Cache<String, Admission> admitted = Caffeine.newBuilder()
            .maximumWeight(CACHED_CHARACTERS)
            .<String, Admission>weigher((token, admission) -> token.length())
            .expireAfterWrite(Duration.ofMinutes(5))
            .executor(Runnable::run)
            .build();

    CallerAuthenticator(
            SignatureVerifier signatures, IssuerKeys issuerKeys, IssuerSettings issuer, AccessSettings access) {
        this.signatures = signatures;
        this.issuerKeys = issuerKeys;
        this.issuer = issuer;
        this.access = access;
    }

    /**
     * The caller, or an {@link InvalidBearerTokenException} that names the failed check, or an {@code unavailable}
     * problem if the issuer's keys are out of reach.
     */
    public Mono<AuthenticatedCaller> authenticate(String token) {
        Admission earlier = admitted.getIfPresent(token);
        if (earlier == null || !Instant.now().isBefore(earlier.until())) {
            return verify(token);
        }
        return issuerKeys
                .current()
                .flatMap(keys -> keys.equals(earlier.keys()) ? Mono.just(earlier.caller()) : verify(token));
    }

    private Mono<AuthenticatedCaller> verify(String token) {
        return signatures.verify(token).map(signed -> {
            Instant until = ClaimsVerifier.verify(signed.claims(), issuer, Instant.now());
            AuthenticatedCaller caller = AuthenticatedCaller.of(signed.claims(), access);
            admitted.put(token, new Admission(caller, signed.keys(), until));
            return caller;
        });
    }
}
