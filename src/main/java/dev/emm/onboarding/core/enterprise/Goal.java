package dev.emm.onboarding.core.enterprise;

/** What a piece of work is for. */
public enum Goal {
    /** Reconciling the record after a new enrolment. */
    ENROLLED,
    KEY_VERIFIED,
    BOUND,
    KEY_IMPORTED,
    KEY_ROTATED,
    LATEST_RESTORED,
    UNENROLLED
}
