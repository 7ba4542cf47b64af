package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A version that every answer has condemned.
 *
 * @param fingerprint of its key; absent while it is disabled. A secret can be deleted, and its numbers used again.
 * @param since when the first of those answers had come
 * @param sent its destruction may have landed
 */
record Suspect(
        SecretVersion version,
        @Nullable String fingerprint,
        @Nullable String keyId,
        Instant since,
        boolean sent) {

    Suspect asSent() {
        return new Suspect(version, fingerprint, keyId, since, true);
    }
}
