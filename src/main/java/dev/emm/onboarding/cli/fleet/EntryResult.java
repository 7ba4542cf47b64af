package dev.emm.onboarding.cli.fleet;

import java.util.Optional;

/**
 * What became of one entry, or has so far.
 *
 * @param awaitsMirror the service has a mirror, and the stored key is not in it yet
 */
record EntryResult(EntryStatus kind, String cause, boolean awaitsMirror) {

    enum EntryStatus {
        IMPORTED,
        ALREADY_IN,
        VALID,
        FAILED,
        /** The service has stored the key, and is still at work on it. */
        ACCEPTED
    }

    static EntryResult of(EntryStatus kind) {
        return new EntryResult(kind, "", false);
    }

    static EntryResult of(EntryStatus kind, ServiceReply enterprise) {
        return new EntryResult(kind, "", enterprise.mirrored().equals(Optional.of(false)));
    }

    static EntryResult failed(String cause) {
        return new EntryResult(EntryStatus.FAILED, cause, false);
    }
}
