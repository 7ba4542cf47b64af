package dev.emm.onboarding.core.web.errors;

import java.time.Duration;

/** The value of a {@code Retry-After} header. */
public final class RetryAfter {

    private RetryAfter() {}

    /** Whole seconds, rounded up, and at least one. */
    public static String of(Duration wait) {
        return Long.toString(Math.max(1, wait.plusMillis(999).toSeconds()));
    }
}
