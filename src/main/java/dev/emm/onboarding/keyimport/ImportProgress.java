package dev.emm.onboarding.keyimport;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Rejections;
import org.jspecify.annotations.Nullable;

/**
 * What an import remembers between steps.
 *
 * @param displacedWork it took the place of unfinished work, whose goal is still not met if the import fails
 * @param keepsOldKeys it is an adoption, and the work that it displaced was a deletion that Google had refused
 * @param candidate the imported key, once it is stored
 * @param refusal why the import is being undone
 */
record ImportProgress(
        ImportPhase phase,
        boolean alreadyBound,
        boolean displacedWork,
        @JsonProperty("waivesDebt") boolean keepsOldKeys,
        @Nullable ServiceAccount candidate,
        Rejections rejections,
        @Nullable Problem refusal) {

    enum ImportPhase {
        STORE,
        SWITCH,
        REBIND,
        TIDY,
        UNDO
    }

    static ImportProgress start(boolean alreadyBound, boolean displacedWork, boolean keepsOldKeys) {
        return new ImportProgress(
                ImportPhase.STORE, alreadyBound, displacedWork, keepsOldKeys, null, Rejections.NONE, null);
    }

    static ImportProgress of(Work work) {
        return work.progress(ImportProgress.class);
    }

    ImportProgress stored(ServiceAccount key) {
        return new ImportProgress(ImportPhase.SWITCH, alreadyBound, displacedWork, keepsOldKeys, key, rejections, null);
    }

    ImportProgress with(Rejections newRejections) {
        return next(phase, newRejections, null);
    }

    ImportProgress rebinding() {
        return next(ImportPhase.REBIND, Rejections.NONE, null);
    }

    ImportProgress undoing(Problem reason) {
        return next(ImportPhase.UNDO, Rejections.NONE, reason);
    }

    ImportProgress switched() {
        return next(ImportPhase.TIDY, Rejections.NONE, null);
    }

    private ImportProgress next(ImportPhase newPhase, Rejections newRejections, @Nullable Problem reason) {
        return new ImportProgress(
                newPhase, alreadyBound, displacedWork, keepsOldKeys, candidate, newRejections, reason);
    }
}
