package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import org.jspecify.annotations.Nullable;

/**
 * What an import remembers between steps.
 *
 * @param displacedWork it took the place of unfinished work, whose goal is still not met if the import fails
 * @param candidate the imported key, once it is stored
 * @param doubt a {@code setAccount} for another account than the current one may have taken effect
 * @param refusal why the import is being undone
 */
record ImportProgress(
        ImportPhase phase,
        boolean alreadyBound,
        boolean displacedWork,
        @Nullable ServiceAccount candidate,
        boolean doubt,
        Rejections rejections,
        @Nullable Problem refusal) {

    enum ImportPhase {
        STORE,
        SWITCH,
        REBIND,
        TIDY,
        UNDO
    }

    static ImportProgress start(boolean alreadyBound, boolean displacedWork, boolean doubt) {
        return new ImportProgress(ImportPhase.STORE, alreadyBound, displacedWork, null, doubt, Rejections.NONE, null);
    }

    static ImportProgress of(Job job) {
        return job.work().progress(ImportProgress.class);
    }

    ImportProgress stored(ServiceAccount key) {
        return new ImportProgress(ImportPhase.SWITCH, alreadyBound, displacedWork, key, doubt, rejections, null);
    }

    ImportProgress with(Rejections newRejections) {
        return new ImportProgress(phase, alreadyBound, displacedWork, candidate, doubt, newRejections, null);
    }

    ImportProgress rebinding(boolean newDoubt) {
        return new ImportProgress(
                ImportPhase.REBIND, alreadyBound, displacedWork, candidate, newDoubt, Rejections.NONE, null);
    }

    ImportProgress switched() {
        return new ImportProgress(
                ImportPhase.TIDY, alreadyBound, displacedWork, candidate, false, Rejections.NONE, null);
    }

    ImportProgress undoing(Problem reason) {
        return new ImportProgress(
                ImportPhase.UNDO, alreadyBound, displacedWork, candidate, doubt, Rejections.NONE, reason);
    }
}
