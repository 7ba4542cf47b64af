package dev.emm.onboarding.core.enterprise;

/** What a piece of work is for. */
public enum Goal {
    /** Judging the record after a new enrolment. */
    ENROLLED,
    KEY_VERIFIED,
    BOUND,
    KEY_IMPORTED,
    KEY_ROTATED,
    LATEST_RESTORED,
    UNENROLLED;

    /** Whether the state shows that the goal was met, for work that release 0.1.0 replaced, and so left no outcome. */
    public boolean isMetIn(State state) {
        return switch (this) {
            case KEY_VERIFIED -> state == State.KEY_VERIFIED || state == State.BINDING || state == State.BOUND;
            case ENROLLED -> state == State.ENROLLED;
            case UNENROLLED -> state == State.UNENROLLED;
            case BOUND, KEY_IMPORTED, KEY_ROTATED, LATEST_RESTORED -> state == State.BOUND;
        };
    }
}
