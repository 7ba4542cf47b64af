package dev.emm.onboarding.core.web.security;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.nimbusds.jose.jwk.JWKSet;
import java.time.Duration;
import java.time.Instant;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Tells who sent a JWT. A caller sends one token many times, so an accepted token is cached until it expires or the
 * issuer's keys change. A refusal is not cached.
 */
@Component
public class CallerAuthenticator {

    private static final int CACHED_CHARACTERS = 8_000_000;

    private record VerifiedToken(AuthenticatedCaller caller, JWKSet keys, Instant validUntil) {

        boolean isValidWith(JWKSet currentKeys) {
            return keys.equals(currentKeys) && Instant.now().isBefore(validUntil);
        }
    }

    private final TokenDecoder decoder;
    private final IssuerKeys issuerKeys;
    private final AccessSettings access;
    private final Cache<String, VerifiedToken> verified = Caffeine.newBuilder()
            .maximumWeight(CACHED_CHARACTERS)
            .<String, VerifiedToken>weigher((token, result) -> token.length())
            .expireAfterWrite(Duration.ofMinutes(5))
            .executor(Runnable::run)
            .build();

    CallerAuthenticator(IssuerKeys issuerKeys, IssuerSettings issuer, AccessSettings access) {
        this.decoder = new TokenDecoder(issuer);
        this.issuerKeys = issuerKeys;
        this.access = access;
    }

    /**
     * The caller, or an {@link InvalidBearerTokenException} that names the failed check, or an {@code unavailable}
     * problem if the issuer's keys cannot be fetched.
     */
    public Mono<AuthenticatedCaller> authenticate(String token) {
        return issuerKeys.current().flatMap(keys -> {
            VerifiedToken cached = verified.getIfPresent(token);
            return cached != null && cached.isValidWith(keys) ? Mono.just(cached.caller()) : verify(token, keys);
        });
    }

    /** The issuer may have added the token's key since the last fetch, so a failed signature gets a second try. */
    private Mono<AuthenticatedCaller> verify(String token, JWKSet keys) {
        return decodeAndCache(token, keys)
                .onErrorResume(
                        TokenDecoder::isSignatureFailure,
                        error -> issuerKeys.fetchNow().flatMap(newKeys -> decodeAndCache(token, newKeys)))
                .onErrorMap(JwtException.class, decoder::explain);
    }

    private Mono<AuthenticatedCaller> decodeAndCache(String token, JWKSet keys) {
        return decoder.decode(token, keys).map(jwt -> {
            AuthenticatedCaller caller = AuthenticatedCaller.of(jwt, access);
            Instant validUntil = requireNonNull(jwt.getExpiresAt()).plus(ClaimValidators.CLOCK_SKEW);
            verified.put(token, new VerifiedToken(caller, keys, validUntil));
            return caller;
        });
    }
}
