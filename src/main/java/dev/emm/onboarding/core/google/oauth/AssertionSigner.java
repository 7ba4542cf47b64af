package dev.emm.onboarding.core.google.oauth;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.crypto.opts.AllowWeakRSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.keyfile.CryptoScheduler;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;
import reactor.core.publisher.Mono;

/** Signs the assertion that a service account trades for an access token. */
final class AssertionSigner {

    private static final Duration LIFETIME = Duration.ofMinutes(30);

    private AssertionSigner() {}

    /** Names no key id, since an imported file's may be a placeholder. Google then tries each key of the account. */
    static Mono<Jwt> signedBy(KeyFile key) {
        return signedBy(key, null);
    }

    static Mono<Jwt> signedBy(KeyFile key, @Nullable String keyId) {
        return Mono.fromCallable(() -> sign(key, keyId)).subscribeOn(CryptoScheduler.SCHEDULER);
    }

    private static Jwt sign(KeyFile key, @Nullable String keyId) {
        Instant now = Instant.now();
        JWSHeader header = new JWSHeader.Builder(JWSAlgorithm.RS256)
                .type(JOSEObjectType.JWT)
                .keyID(keyId)
                .build();
        JWTClaimsSet claims = new JWTClaimsSet.Builder()
                .issuer(key.email())
                .audience(GoogleSettings.TOKEN_URL)
                .claim("scope", AccessToken.SCOPE)
                .issueTime(Date.from(now))
                .expirationTime(Date.from(now.plus(LIFETIME)))
                .build();
        var assertion = new SignedJWT(header, claims);
        try {
            assertion.sign(new RSASSASigner(key.privateKey(), Set.of(AllowWeakRSAKey.getInstance())));
        } catch (JOSEException e) {
            throw ProblemType.KEY_REJECTED
                    .because("The private key is damaged: it cannot sign.")
                    .toException();
        }
        return new Jwt(assertion.serialize(), null, null, header.toJSONObject(), claims.toJSONObject());
    }
}
