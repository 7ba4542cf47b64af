package dev.emm.onboarding.core.enterprise;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The last verdict on the current key. A check that cannot tell leaves it as it is.
 *
 * @param reason why the status is bad
 * @param failingSince since when checks have been unable to tell, if the last one was
 */
public record Health(
        KeyStatus status,
        @Nullable Reason reason,
        Instant checkedAt,
        @Nullable Instant failingSince) {

    public enum KeyStatus {
        OK,
        REJECTED,
        SECRET_MISSING,
        UNKNOWN
    }

    public enum Reason {
        /** Google refuses the key, and nothing shows why. It is dead, or Google has an incident. */
        KEY_REJECTED,
        /** The key is valid and no longer authorized, while the enterprise is still enrolled. */
        NOT_BOUND,
        /** The key fails, and the master account no longer finds the enterprise. */
        UNENROLLED,
        VERSION_DISABLED,
        /** The recorded version does not exist, or holds something else. */
        SECRET_GONE;

        public KeyStatus status() {
            return this == VERSION_DISABLED || this == SECRET_GONE ? KeyStatus.SECRET_MISSING : KeyStatus.REJECTED;
        }
    }
}
