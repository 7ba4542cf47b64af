package dev.emm.onboarding.core.enterprise;

import java.time.Instant;

/** What the last check found out about the current key. */
public record Health(Status status, Instant checkedAt) {

    public enum Status {
        OK,
        REJECTED,
        SECRET_MISSING,
        UNKNOWN
    }
}
