package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Rejections;
import org.jspecify.annotations.Nullable;

/**
 * What an import remembers between steps.
 *
 * @param displacedWork it took the place of unfinished work, whose goal is still not met if the import fails
 * @param waivesDebt it is an adoption, and the work that it displaced was a deletion that Google had refused
 * @param candidate the imported key, once it is stored
 * @param doubt a {@code setAccount} for another account than the current one may have taken effect
 * @param refusal why the import is being undone
 */
record ImportProgress(
        ImportPhase phase,
        boolean alreadyBound,
        boolean displacedWork,
        boolean waivesDebt,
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

    static ImportProgress start(boolean alreadyBound, boolean displacedWork, boolean waivesDebt, boolean doubt) {
        return new ImportProgress(
                ImportPhase.STORE, alreadyBound, displacedWork, waivesDebt, null, doubt, Rejections.NONE, null);
    }

    static ImportProgress of(Work work) {
        return work.progress(ImportProgress.class);
    }

    ImportProgress stored(ServiceAccount key) {
        return new ImportProgress(
                ImportPhase.SWITCH, alreadyBound, displacedWork, waivesDebt, key, doubt, rejections, null);
    }

    ImportProgress with(Rejections newRejections) {
        return next(phase, doubt, newRejections, null);
    }

    ImportProgress rebinding(boolean newDoubt) {
        return next(ImportPhase.REBIND, newDoubt, Rejections.NONE, null);
    }

    ImportProgress undoing(Problem reason) {
        return next(ImportPhase.UNDO, doubt, Rejections.NONE, reason);
    }

    ImportProgress switched() {
        return next(ImportPhase.TIDY, false, Rejections.NONE, null);
    }

    /** The change that makes the key current, as the bound one. */
    Change switchTo(Enterprise enterprise, ServiceAccount key, Ledger.Basis basis) {
        Change switched = enterprise.importBoundKey(key, basis).withProgress(switched());
        return waivesDebt ? switched.waiveDebt() : switched;
    }

    private ImportProgress next(
            ImportPhase newPhase, boolean newDoubt, Rejections newRejections, @Nullable Problem reason) {
        return new ImportProgress(
                newPhase, alreadyBound, displacedWork, waivesDebt, candidate, newDoubt, newRejections, reason);
    }
}
