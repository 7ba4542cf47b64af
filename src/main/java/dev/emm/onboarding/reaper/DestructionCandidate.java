package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A version that every answer of Google's has shown to be dead.
 *
 * @param fingerprint of its key; absent while it is disabled. A secret can be deleted, and its numbers used again.
 * @param since when the first of those answers had come
 * @param confirmed one of them came after half of the retention
 * @param sent its destruction may have landed
 */
record DestructionCandidate(
        SecretVersion version,
        @Nullable String fingerprint,
        @Nullable String keyId,
        Instant since,
        boolean confirmed,
        boolean sent) {

    /** Google is asked about it half-way through the retention, and at the end. */
    Instant nextLook(Duration retention) {
        return since.plus(confirmed ? retention : retention.dividedBy(2));
    }

    DestructionCandidate deadAt(Instant time, Duration retention) {
        return new DestructionCandidate(
                version,
                fingerprint,
                keyId,
                since,
                confirmed || !nextLook(retention).isAfter(time),
                sent);
    }

    /** The retention starts over if it began in the future, which means that the clock was put back. */
    DestructionCandidate readAt(Instant now) {
        return since.isAfter(now) ? new DestructionCandidate(version, fingerprint, keyId, now, false, sent) : this;
    }

    DestructionCandidate asSent() {
        return new DestructionCandidate(version, fingerprint, keyId, since, confirmed, true);
    }
}
