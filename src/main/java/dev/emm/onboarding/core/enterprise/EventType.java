package dev.emm.onboarding.core.enterprise;

/** What the audit trail records. The names are part of the contract. */
public enum EventType {
    ENROLLED,
    REENROLLED,
    KEY_REQUESTED,
    KEY_REQUEST_REFUSED,
    KEY_STORED,
    KEY_VERIFIED,
    BINDING,
    BINDING_WITHDRAWN,
    BOUND,
    KEY_IMPORTED,
    KEY_ROTATED,
    OLD_KEY_RETIRED,
    OLD_KEY_KEPT,
    KEY_DESTROYED,
    LATEST_RESTORED,
    TOKEN_ISSUED,
    UNENROLLING,
    UNENROLLED,
    UNENROLLED_BY_FORCE,
    ERASED,
    WORK_BLOCKED,
    WORK_FAILED,
    WORK_STALLED,
    KEY_UNHEALTHY,
    KEY_HEALTHY
}
