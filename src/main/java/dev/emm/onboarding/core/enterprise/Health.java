package dev.emm.onboarding.core.enterprise;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The last verdict on the current key. A check that cannot tell leaves it as it is.
 *
 * @param failingSince since when checks have been unable to tell, if the last one was
 */
public record Health(
        KeyStatus status, Instant checkedAt, @Nullable Instant failingSince) {

    public enum KeyStatus {
        OK,
        REJECTED,
        SECRET_MISSING,
        UNKNOWN
    }
}
