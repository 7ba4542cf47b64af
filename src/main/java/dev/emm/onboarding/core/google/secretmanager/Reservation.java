package dev.emm.onboarding.core.google.secretmanager;

import java.time.Duration;
import java.time.Instant;

/**
 * A write quota's answer. Both times are by the clock of whoever answered.
 *
 * @param turn when the writes may be made or, if they were not granted, when to ask again
 */
record Reservation(boolean granted, Instant askedAt, Instant turn) {

    Duration delay() {
        return Duration.between(askedAt, turn);
    }
}
