package dev.emm.onboarding.core.keys;

/**
 * What Google has just said about a key. A key <i>works</i> if it wins a fresh token, and <i>reads</i> if that token
 * reads the enterprise. Only reading shows that its account is bound. What is unknown counts as neither yes nor no.
 */
enum Evidence {
    READS,
    /** It works, and was not asked to read. */
    WORKS,
    /** It works, and Google refuses it the enterprise. */
    DENIED,
    /** It is voided, deleted, disabled or too new. */
    REJECTED,
    ACCOUNT_GONE,
    /** The version holds something that is no key. */
    NO_KEY,
    /** The version is disabled, so its key cannot be tried. */
    DISABLED,
    /** It was not tried, or it is a PKCS#12 key whose account nobody knows. */
    UNKNOWN;

    boolean reads() {
        return this == READS;
    }

    boolean doesNotRead() {
        return this == DENIED || this == REJECTED || this == ACCOUNT_GONE || this == NO_KEY;
    }

    boolean works() {
        return this == READS || this == WORKS || this == DENIED;
    }

    boolean mayWork() {
        return works() || this == UNKNOWN;
    }
}
