package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Binding;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.problem.ProblemType;

/** Decides, from the record alone, whether an import may start, and what it takes over. */
final class ImportAdmission {

    private ImportAdmission() {}

    /** An import may replace a repair, blocked or stalled work, and an import that failed before its key was stored. */
    static void admit(Enterprise known) {
        if (known.isWorking() && !known.canBePreempted() && !known.requireWork().isStalled() && !gaveUp(known)) {
            throw known.busy().toException();
        }
    }

    /** The intent comes before the key is stored, so that a version which a crash leaves on top is buried again. */
    static Change start(Enterprise known, ImportRequest request, Origin origin) {
        admit(known);
        boolean displaces =
                gaveUp(known) ? ImportProgress.of(known.requireWork()).displacedWork() : !known.canBePreempted();
        var progress =
                ImportProgress.start(request.alreadyBound(), displaces, request.adoption() && isDeletionRefused(known));
        return known.update().withBinding(Binding::withoutUnenrollment).start(origin, Goal.KEY_IMPORTED, progress);
    }

    private static boolean gaveUp(Enterprise known) {
        return known.workThatIs(Work.Status.RUNNING)
                .filter(work -> work.goal() == Goal.KEY_IMPORTED && work.problem() != null)
                .filter(work -> ImportProgress.of(work).candidate() == null)
                .isPresent();
    }

    private static boolean isDeletionRefused(Enterprise known) {
        return known.workThatIs(Work.Status.BLOCKED)
                .filter(work -> work.goal() == Goal.KEY_ROTATED)
                .map(Work::problem)
                .filter(problem -> problem.type() == ProblemType.GOOGLE_REFUSED)
                .isPresent();
    }
}
