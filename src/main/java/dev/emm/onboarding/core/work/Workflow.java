package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Goal;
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

    /** Adds work that the record calls for, to a change that brings the enterprise to rest. */
    default Optional<Change> followUp(Change atRest) {
        return Optional.empty();
    }
}
