package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import java.util.Optional;

/** Decides, from the record alone, what a request to rotate does. */
final class RotationAdmission {

    private RotationAdmission() {}

    /** Empty to join a rotation that runs. The keys that a replaced rotation was to delete stay on the record. */
    static Optional<Change> toRotate(Enterprise enterprise, boolean immediate, Origin origin) {
        requireBound(enterprise);
        RotationProgress fresh = RotationProgress.start(enterprise.requireAccount(), immediate);
        if (enterprise.canBePreempted()) {
            return Optional.of(enterprise.update().start(origin, Goal.KEY_ROTATED, fresh));
        }
        Work work = enterprise.requireWork();
        if (work.goal() != Goal.KEY_ROTATED) {
            throw (enterprise.isWorking()
                            ? enterprise.busy()
                            : enterprise.outOfOrder("Resolve the blocked work first."))
                    .toException();
        }
        RotationProgress earlier = RotationProgress.of(work);
        if (!enterprise.isWorking()) {
            return Optional.of(enterprise
                    .update()
                    .start(origin, Goal.KEY_ROTATED, earlier.switched() && !immediate ? earlier : fresh));
        }
        boolean retiring = earlier.phase() == RotationProgress.RotationPhase.RETIRE;
        // Once a rotation is stuck past its switch, a call for an immediate one is about the key that it has made.
        boolean makesTheWantedKey = !retiring || (earlier.switched() && !(immediate && work.problem() != null));
        if (earlier.immediate() == immediate && makesTheWantedKey) {
            return Optional.empty();
        }
        // A key that has leaked cannot wait for the end of an overlap.
        if (retiring && (immediate || !earlier.switched())) {
            return Optional.of(enterprise.update().done().start(origin, Goal.KEY_ROTATED, fresh));
        }
        throw enterprise.busy().toException();
    }

    static void requireBound(Enterprise enterprise) {
        if (enterprise.state() != State.BOUND) {
            throw enterprise
                    .outOfOrder("Only a bound enterprise's keys can be listed or rotated.")
                    .toException();
        }
    }
}
