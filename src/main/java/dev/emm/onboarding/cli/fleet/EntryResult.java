package dev.emm.onboarding.cli.fleet;

/** What became of one entry. */
record EntryResult(EntryStatus kind, String cause) {

    enum EntryStatus {
        IMPORTED,
        ALREADY_IN,
        VALID,
        FAILED,
        /** The service has stored the key, and is still at work on it. */
        ACCEPTED
    }

    static EntryResult of(EntryStatus kind) {
        return new EntryResult(kind, "");
    }

    static EntryResult failed(String cause) {
        return new EntryResult(EntryStatus.FAILED, cause);
    }
}
