package dev.emm.onboarding.core.google.oauth;

import dev.emm.onboarding.core.text.SecretText;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;

/** A short-lived token for the Play EMM API. */
public record AccessToken(SecretText value, Instant issuedAt, Instant expiresAt) {

    private static final Duration MARGIN = Duration.ofMinutes(5);

    /** How much longer to hand it out: until five minutes before it expires, or half its life if that is shorter. */
    public Duration freshFor() {
        Duration halfLife = Duration.between(issuedAt, expiresAt).dividedBy(2);
        Duration left = Duration.between(Instant.now(), expiresAt).minus(Collections.min(List.of(MARGIN, halfLife)));
        return left.isNegative() ? Duration.ZERO : left;
    }
}
