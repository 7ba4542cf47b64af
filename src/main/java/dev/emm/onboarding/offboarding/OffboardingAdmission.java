package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.work.Rejections;
import java.util.Optional;

/** Decides, from the record alone, what a request to offboard does. */
final class OffboardingAdmission {

    private OffboardingAdmission() {}

    /** Takes over from any other work, whose worker finds out at its next step. Empty to join, or if all is done. */
    static Optional<Change> toOffboard(Enterprise enterprise, boolean force, Origin origin) {
        Optional<OffboardingProgress> earlier = Optional.ofNullable(enterprise.work())
                .filter(work -> work.goal() == Goal.UNENROLLED && !enterprise.isAtRest())
                .map(OffboardingProgress::of);
        boolean over = enterprise.state() == State.UNENROLLED && enterprise.isAtRest();
        boolean joins = enterprise.isWorking()
                && earlier.filter(it -> it.force() || !force).isPresent();
        if (over || joins) {
            return Optional.empty();
        }
        boolean doubt = earlier.filter(it -> it.doubt() || it.confirmed()).isPresent();
        var progress = new OffboardingProgress(
                force,
                doubt,
                Rejections.NONE,
                false,
                earlier.filter(OffboardingProgress::warned).isPresent());
        return Optional.of(enterprise.beginUnenrolling().start(origin, Goal.UNENROLLED, progress));
    }
}
