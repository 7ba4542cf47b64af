package dev.emm.onboarding.core.web.security;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.factories.DefaultJWSVerifierFactory;
import com.nimbusds.jose.jwk.AsymmetricJWK;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.proc.JWSVerifierFactory;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.JWTParser;
import com.nimbusds.jwt.SignedJWT;
import java.text.ParseException;
import java.util.regex.Pattern;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Shows that a token was signed by a key of the issuer. A refusal names the check that failed, and quotes nothing. */
@Component
class SignatureVerifier {

    /** A token's claims, and the keys that vouched for them. */
    record Signed(JWTClaimsSet claims, JWKSet keys) {}

    private static final Pattern TYPES = Pattern.compile("(?i)(application/)?(at\\+)?jwt");

    private final JWSVerifierFactory verifiers = new DefaultJWSVerifierFactory();
    private final IssuerSettings settings;
    private final IssuerKeys issuerKeys;

    SignatureVerifier(IssuerSettings settings, IssuerKeys issuerKeys) {
        this.settings = settings;
        this.issuerKeys = issuerKeys;
    }

    Mono<Signed> verify(String token) {
        return Mono.fromCallable(() -> parse(token)).flatMap(jwt -> keysFor(jwt).map(keys -> verify(jwt, keys)));
    }

    private SignedJWT parse(String token) {
        try {
            if (!(JWTParser.parse(token) instanceof SignedJWT jwt)) {
                throw new InvalidBearerTokenException("The token has no signature: it is unsigned or encrypted.");
            }
            checkHeader(jwt.getHeader());
            return jwt;
        } catch (ParseException | IllegalArgumentException | NullPointerException e) {
            // Nimbus lets the last two out for some headers, such as the JSON text "null".
            throw new InvalidBearerTokenException("The token is not a well-formed JWT.");
        }
    }

    private void checkHeader(JWSHeader header) {
        if (!settings.admits(header.getAlgorithm())) {
            throw new InvalidBearerTokenException(
                    "The token's signature algorithm (alg) is not one of %s.".formatted(settings.jwsAlgorithms()));
        }
        JOSEObjectType type = header.getType();
        if (type != null && !TYPES.matcher(type.getType()).matches()) {
            throw new InvalidBearerTokenException("The token's type (typ) is neither JWT nor at+jwt.");
        }
    }

    /** The issuer may have added the token's key since the last fetch. */
    private Mono<JWKSet> keysFor(SignedJWT jwt) {
        String id = jwt.getHeader().getKeyID();
        return issuerKeys
                .current()
                .filter(keys -> id == null ? isSignedByAny(jwt, keys) : keys.getKeyByKeyId(id) != null)
                .switchIfEmpty(issuerKeys.fresh());
    }

    private Signed verify(SignedJWT jwt, JWKSet keys) {
        JWTClaimsSet claims = claimsOf(jwt);
        if (isSignedByAny(jwt, keys)) {
            return new Signed(claims, keys);
        }
        // Another issuer's token fails here first, and that is the more useful thing to say.
        ClaimsVerifier.checkIssuer(claims, settings);
        String id = jwt.getHeader().getKeyID();
        throw new InvalidBearerTokenException(
                id != null && keys.getKeyByKeyId(id) == null
                        ? "The token's signature is by a key (kid) that the issuer does not publish, or has withdrawn."
                        : "The token's signature does not match the issuer's key.");
    }

    private boolean isSignedByAny(SignedJWT jwt, JWKSet keys) {
        return keys.filter(JWKMatcher.forJWSHeader(jwt.getHeader())).getKeys().stream()
                .anyMatch(key -> isSignedBy(jwt, key));
    }

    private boolean isSignedBy(SignedJWT jwt, JWK key) {
        try {
            return key instanceof AsymmetricJWK pair
                    && jwt.verify(verifiers.createJWSVerifier(jwt.getHeader(), pair.toPublicKey()));
        } catch (JOSEException unsuitableKey) {
            return false;
        }
    }

    private static JWTClaimsSet claimsOf(SignedJWT jwt) {
        try {
            return jwt.getJWTClaimsSet();
        } catch (ParseException e) {
            throw new InvalidBearerTokenException(
                    "The token's claims are not a JSON object, or a standard claim has the wrong type.");
        }
    }
}
