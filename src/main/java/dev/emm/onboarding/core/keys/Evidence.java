package dev.emm.onboarding.core.keys;

/**
 * What Google has just said about a key. A key <i>works</i> if it wins a fresh token, and <i>reads</i> if that token
 * reads the enterprise. Only reading shows that its account is bound.
 */
public enum Evidence {
    READS,
    /** It works, and was not asked to read. */
    WORKS,
    /** It works, and Google refuses it the enterprise. */
    DENIED,
    /** It works, but its account's project has the Play EMM API off. */
    BARRED,
    /** It is voided, deleted, disabled or too new. */
    REJECTED,
    ACCOUNT_GONE,
    /** There is no key to try. */
    NO_KEY,
    /** Google gave no answer. That counts as neither yes nor no. */
    UNKNOWN;

    public boolean works() {
        return this == READS || this == WORKS || this == DENIED || this == BARRED;
    }
}
