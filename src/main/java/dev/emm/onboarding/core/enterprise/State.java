package dev.emm.onboarding.core.enterprise;

/**
 * Where an enterprise stands. {@code KEY_REQUESTED}, {@code BINDING} and {@code UNENROLLING} are intents, committed
 * before the call goes out. {@link Enterprise} has the transitions.
 */
public enum State {
    ENROLLED,
    KEY_REQUESTED,
    KEY_STORED,
    KEY_VERIFIED,
    BINDING,
    BOUND,
    UNENROLLING,
    UNENROLLED
}
