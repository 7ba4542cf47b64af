package dev.emm.onboarding.core.enterprise;

/** What a piece of work is for. */
public enum Goal {
    KEY_VERIFIED,
    BOUND,
    KEY_IMPORTED,
    KEY_ROTATED,
    LATEST_RESTORED,
    UNENROLLED;

    /** Whether the state shows that the goal was met, for when the work itself has been replaced. */
    public boolean isMetIn(State state) {
        return switch (this) {
            case KEY_VERIFIED -> state == State.KEY_VERIFIED || state == State.BINDING || state == State.BOUND;
            case UNENROLLED -> state == State.UNENROLLED;
            case BOUND, KEY_IMPORTED, KEY_ROTATED, LATEST_RESTORED -> state == State.BOUND;
        };
    }
}
