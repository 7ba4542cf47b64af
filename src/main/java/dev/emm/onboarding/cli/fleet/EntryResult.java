package dev.emm.onboarding.cli.fleet;

/** What became of one entry. */
record EntryResult(Kind kind, String cause) {

    enum Kind {
        IMPORTED,
        ALREADY_IN,
        VALID,
        FAILED,
        /** The service has stored the key, and is still at work on it. */
        ACCEPTED
    }

    static EntryResult of(Kind kind) {
        return new EntryResult(kind, "");
    }

    static EntryResult failed(String cause) {
        return new EntryResult(Kind.FAILED, cause);
    }
}
