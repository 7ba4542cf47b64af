package dev.emm.onboarding.core.enterprise;

import java.util.Map;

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

    /** The progress of all work toward {@link #ENROLLED}. */
    public static final Object ENROLMENT = Map.of("newEnrolment", true);

    /** Version 1 cannot read a new goal, so {@link #ENROLLED} is stored as the most harmless one, and marked. */
    String stored() {
        return (this == ENROLLED ? LATEST_RESTORED : this).name();
    }

    static Goal fromStored(String name, String progress) {
        Goal goal = valueOf(name);
        return goal == LATEST_RESTORED && progress.contains("newEnrolment") ? ENROLLED : goal;
    }

    /** Whether the state shows that the goal was met, for work that version 1 replaced, and so left no outcome. */
    public boolean isMetIn(State state) {
        return switch (this) {
            case KEY_VERIFIED -> state == State.KEY_VERIFIED || state == State.BINDING || state == State.BOUND;
            case ENROLLED -> state == State.ENROLLED;
            case UNENROLLED -> state == State.UNENROLLED;
            case BOUND, KEY_IMPORTED, KEY_ROTATED, LATEST_RESTORED -> state == State.BOUND;
        };
    }
}
