package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Change;

/** Work that an enterprise is owed, whichever work has just ended. */
public interface FollowUp {

    /** Sees each step's change before it is committed, and may start work in it if it leaves the enterprise at rest. */
    void addTo(Change change);
}
