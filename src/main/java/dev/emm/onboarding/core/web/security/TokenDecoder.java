package dev.emm.onboarding.core.web.security;

import com.google.common.collect.Maps;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.JWKSecurityContextJWKSet;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.BadJWSException;
import com.nimbusds.jose.proc.JWKSecurityContext;
import com.nimbusds.jose.proc.JWSKeySelector;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jwt.proc.BadJWTException;
import java.util.Map;
import java.util.Set;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtValidationException;
import org.springframework.security.oauth2.jwt.MappedJwtClaimSetConverter;
import org.springframework.security.oauth2.jwt.NimbusReactiveJwtDecoder;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Spring's JWT decoder, set up for the issuer's settings. */
final class TokenDecoder {

    private static final MappedJwtClaimSetConverter CLAIMS = MappedJwtClaimSetConverter.withDefaults(Map.of());

    private final Set<JWSAlgorithm> algorithms;
    private final JWSKeySelector<JWKSecurityContext> keySelector;
    private final OAuth2TokenValidator<Jwt> validator;

    TokenDecoder(IssuerSettings issuer) {
        this.algorithms = issuer.algorithms();
        this.keySelector = new JWSVerificationKeySelector<>(algorithms, new JWKSecurityContextJWKSet());
        this.validator = ClaimValidators.of(issuer);
    }

    /** Verifies the token with these keys. An error may quote the token, so only {@link #explain} may pass it on. */
    Mono<Jwt> decode(String token, JWKSet keys) {
        var decoder = NimbusReactiveJwtDecoder.withJwkSource(jwt -> Flux.fromIterable(keys.getKeys()))
                .jwtProcessorCustomizer(processor -> processor.setJWSKeySelector(keySelector))
                .build();
        // Spring refuses a token whose iat is not before its exp. No check needs iat, so it is left out.
        decoder.setClaimSetConverter(claims -> CLAIMS.convert(Maps.filterKeys(claims, name -> !name.equals("iat"))));
        decoder.setJwtValidator(validator);
        return decoder.decode(token);
    }

    /** Whether the token failed because none of the keys has signed it. */
    static boolean isSignatureFailure(Throwable error) {
        return error.getCause() instanceof BadJOSEException cause && !(cause instanceof BadJWTException);
    }

    /** Names the failed check, without quoting the token. */
    InvalidBearerTokenException explain(Throwable error) {
        if (error instanceof JwtValidationException invalid) {
            return new InvalidBearerTokenException(
                    String.valueOf(invalid.getErrors().iterator().next().getDescription()));
        }
        if (error.getCause() instanceof BadJWSException) {
            return new InvalidBearerTokenException("The token's signature does not match the issuer's key.");
        }
        if (isSignatureFailure(error)) {
            return new InvalidBearerTokenException("The token is signed by a key (kid) that the issuer does not publish"
                    + " or has withdrawn. Check its issuer (iss), and that its algorithm (alg) is one of " + algorithms
                    + ".");
        }
        return new InvalidBearerTokenException(
                "The token is not a well-formed JWT, is unsigned or encrypted, or has a claim of the wrong type.");
    }
}
