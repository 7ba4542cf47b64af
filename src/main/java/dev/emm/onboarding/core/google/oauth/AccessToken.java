package dev.emm.onboarding.core.google.oauth;

import static com.google.common.collect.Comparators.min;

import dev.emm.onboarding.core.text.SecretText;
import java.time.Duration;
import java.time.Instant;

/** A short-lived token for the Play EMM API. */
public record AccessToken(SecretText value, Instant issuedAt, Instant expiresAt) {

    public static final String SCOPE = "https://www.googleapis.com/auth/androidenterprise";

    private static final Duration MARGIN = Duration.ofMinutes(5);

    /** How much longer to hand it out: until five minutes before it expires, or half its life if that is shorter. */
    public Duration freshFor() {
        Duration halfLife = Duration.between(issuedAt, expiresAt).dividedBy(2);
        Duration left = Duration.between(Instant.now(), expiresAt).minus(min(MARGIN, halfLife));
        return left.isNegative() ? Duration.ZERO : left;
    }
}
