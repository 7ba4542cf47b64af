package dev.emm.onboarding.core.web.security;

import static org.springframework.security.oauth2.core.OAuth2ErrorCodes.INVALID_TOKEN;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.springframework.security.oauth2.core.DelegatingOAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2Error;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2TokenValidatorResult;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.JwtTypeValidator;

/** Spring's validators for a caller's token, each with a message that names the failed check and quotes nothing. */
final class ClaimValidators {

    static final Duration CLOCK_SKEW = Duration.ofSeconds(60);

    private static final Pattern SUBJECT = Pattern.compile("\\P{Cntrl}{1,255}");

    private ClaimValidators() {}

    static OAuth2TokenValidator<Jwt> of(IssuerSettings issuer) {
        var type = new JwtTypeValidator("JWT", "at+jwt", "application/jwt", "application/at+jwt");
        type.setAllowEmpty(true);
        var time = new JwtTimestampValidator(CLOCK_SKEW);
        time.setAllowEmptyExpiryClaim(false);
        var audience = new JwtClaimValidator<List<String>>(
                "aud", audiences -> audiences.stream().anyMatch(issuer.audiences()::contains));
        return new DelegatingOAuth2TokenValidator<>(List.of(
                explained(type, jwt -> "The token's type (typ) is neither JWT nor at+jwt."),
                explained(
                        new JwtIssuerValidator(issuer.issuerUri()),
                        jwt -> "The token's issuer (iss) " + issuer.differenceOf(jwt.getClaimAsString("iss"))),
                explained(
                        audience,
                        jwt -> "The token's audience (aud) is none of those in %s.audiences."
                                .formatted(IssuerSettings.PREFIX)),
                explained(time, ClaimValidators::describeWrongTime),
                explained(
                        new JwtClaimValidator<>("sub", SUBJECT.asMatchPredicate()),
                        jwt -> "The token needs a subject (sub) of 1 to 255 characters, with no control character."),
                ClaimValidators::validateBearerToken));
    }

    private static String describeWrongTime(Jwt jwt) {
        Instant expiry = jwt.getExpiresAt();
        if (expiry == null) {
            return "The token has no expiry (exp).";
        }
        return expiry.isBefore(Instant.now()) ? "The token has expired (exp)." : "The token is not valid yet (nbf).";
    }

    private static OAuth2TokenValidatorResult validateBearerToken(Jwt jwt) {
        Object confirmation = jwt.getClaims().get("cnf");
        return confirmation == null || confirmation.equals(Map.of())
                ? OAuth2TokenValidatorResult.success()
                : failure("The token is bound to a client certificate or to a key, as by DPoP (cnf)."
                        + " This service cannot check that, and takes only plain bearer tokens.");
    }

    private static OAuth2TokenValidator<Jwt> explained(
            OAuth2TokenValidator<Jwt> validator, Function<Jwt, String> message) {
        return jwt -> validator.validate(jwt).hasErrors()
                ? failure(message.apply(jwt))
                : OAuth2TokenValidatorResult.success();
    }

    private static OAuth2TokenValidatorResult failure(String message) {
        return OAuth2TokenValidatorResult.failure(new OAuth2Error(INVALID_TOKEN, message, null));
    }
}
