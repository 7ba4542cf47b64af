package dev.emm.onboarding.core.keys;

/** What Google has just said about a key. */
public enum KeyState {
    /** It is valid, and its token may get the enterprise or list the account's keys. That suggests that its account is bound. */
    AUTHORIZED,
    /** It has won a token. It is not authorized, or nobody asked. */
    VALID,
    /** It is voided, deleted, disabled or too new. */
    REJECTED,
    ACCOUNT_GONE,
    /** Google gave no answer. That counts as neither yes nor no. */
    UNKNOWN,
    /** Google has not been asked, or there is no key to ask about. */
    NOT_ASKED;

    public boolean isValid() {
        return this == AUTHORIZED || this == VALID;
    }
}
