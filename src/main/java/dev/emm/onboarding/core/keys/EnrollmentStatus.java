package dev.emm.onboarding.core.keys;

/** What the master account sees of an enterprise. */
public enum EnrollmentStatus {
    ENROLLED,
    /** Google refuses to get the enterprise, and lists it under its domain. */
    LISTED,
    NOT_FOUND,
    /** Google refuses in another way. The enterprise may be gone, or hidden from the master account since binding. */
    REFUSED,
    /** Google gives no answer, or refuses even a list, as in an incident. */
    UNKNOWN;

    /**
     * Whether this and the recorded key's state together show that the enrolment has ended. A plain refusal shows it only
     * if the account is gone too.
     */
    public boolean showsEnd(KeyState recorded) {
        return this == NOT_FOUND || (this == REFUSED && recorded == KeyState.ACCOUNT_GONE);
    }

    public boolean mayBeGone() {
        return this == NOT_FOUND || this == REFUSED;
    }
}
