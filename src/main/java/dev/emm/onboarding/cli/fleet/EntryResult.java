package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.client.ServiceReply;
import java.time.Duration;
import java.util.Optional;

/**
 * What one attempt has made of an entry.
 *
 * @param mirrored whether the stored key is in the mirror; empty if there is no stored key, or no mirror
 * @param retryAfter the least pause before another attempt; empty if the result is final
 */
record EntryResult(EntryStatus status, String cause, Optional<Boolean> mirrored, Optional<Duration> retryAfter) {

    enum EntryStatus {
        IMPORTED,
        ALREADY_IN,
        VALID,
        FAILED,
        /** The service has stored the key, and is still at work on it. */
        ACCEPTED
    }

    static EntryResult of(EntryStatus status) {
        return new EntryResult(status, "", Optional.empty(), Optional.empty());
    }

    static EntryResult stored(EntryStatus status, ServiceReply enterprise) {
        return new EntryResult(status, "", enterprise.mirrored(), Optional.empty());
    }

    static EntryResult failed(String cause) {
        return new EntryResult(EntryStatus.FAILED, cause, Optional.empty(), Optional.empty());
    }

    /** A failure, unless a later attempt does better. */
    static EntryResult pending(String cause) {
        return new EntryResult(EntryStatus.FAILED, cause, Optional.empty(), Optional.of(Duration.ZERO));
    }

    static EntryResult refused(ServiceReply reply) {
        String advice = reply.text("/field").equals("accountEmail")
                ? " A table gives it in the column \"account email\", or in the one that --account-column names."
                : "";
        return new EntryResult(EntryStatus.FAILED, reply.cause() + advice, Optional.empty(), reply.retryDelay());
    }

    boolean isStored() {
        return status == EntryStatus.IMPORTED || status == EntryStatus.ALREADY_IN;
    }
}
