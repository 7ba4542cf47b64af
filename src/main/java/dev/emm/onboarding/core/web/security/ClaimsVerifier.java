package dev.emm.onboarding.core.web.security;

import com.nimbusds.jwt.JWTClaimsSet;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.regex.Pattern;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;

/** The checks of a signed token's claims. A refusal names the check that failed, and quotes nothing. */
final class ClaimsVerifier {

    private static final Duration CLOCK_SKEW = Duration.ofSeconds(60);
    private static final Pattern SUBJECT = Pattern.compile("\\P{Cntrl}{1,255}");

    private ClaimsVerifier() {}

    /** Gives the time until which the claims stay valid. */
    static Instant verify(JWTClaimsSet claims, IssuerSettings settings, Instant now) {
        checkIssuer(claims, settings);
        require(
                claims.getAudience().stream().anyMatch(settings.audiences()::contains),
                "The token's audience (aud) is none of those in " + IssuerSettings.PREFIX + ".audiences.");
        require(claims.getExpirationTime() != null, "The token has no expiry (exp).");
        Instant end = claims.getExpirationTime().toInstant().plus(CLOCK_SKEW);
        require(now.isBefore(end), "The token has expired (exp).");
        require(
                claims.getNotBeforeTime() == null
                        || !claims.getNotBeforeTime().toInstant().isAfter(now.plus(CLOCK_SKEW)),
                "The token is not valid yet (nbf).");
        require(
                claims.getSubject() != null
                        && SUBJECT.matcher(claims.getSubject()).matches(),
                "The token needs a subject (sub) of 1 to 255 characters, with no control character.");
        require(
                claims.getClaim("cnf") == null || claims.getClaim("cnf").equals(Map.of()),
                "The token is bound to a client certificate or to a key, as by DPoP (cnf). This service cannot check that, and takes only plain bearer tokens.");
        return end;
    }

    static void checkIssuer(JWTClaimsSet claims, IssuerSettings settings) {
        if (!settings.issuerUri().equals(claims.getIssuer())) {
            throw new InvalidBearerTokenException(
                    "The token's issuer (iss) " + settings.differenceOf(claims.getIssuer()));
        }
    }

    private static void require(boolean passed, String otherwise) {
        if (!passed) {
            throw new InvalidBearerTokenException(otherwise);
        }
    }
}
