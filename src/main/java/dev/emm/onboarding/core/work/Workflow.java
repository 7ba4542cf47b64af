package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.Optional;
import java.util.Set;
import reactor.core.publisher.Mono;

/** The steps toward some goals. Each capability with background work has one. */
public interface Workflow {

    Set<Goal> goals();

    /**
     * Takes the next step, judging by what is committed alone: the step before may have run on another replica, or
     * have died half-way.
     *
     * @return the change to commit. A {@link ProblemException} puts the work off if the problem may pass, and blocks
     *     it otherwise.
     */
    Mono<Change> step(Job job);

    /** The enterprise's ledger, with all that its unfinished work would still owe if other work took its place. */
    default Ledger ledgerIfReplaced(Enterprise enterprise) {
        return enterprise.ledger();
    }

    /** What must become of running work that a restored backup holds, so that it does not act on what came later. */
    default Optional<Change> afterRestore(Enterprise enterprise) {
        return Optional.empty();
    }

    /** Adds work that the ledger calls for, to a change that brings the enterprise to rest. */
    default Optional<Change> followUp(Change atRest) {
        return Optional.empty();
    }
}
