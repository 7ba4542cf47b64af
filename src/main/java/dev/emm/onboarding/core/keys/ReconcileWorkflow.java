package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Runs the {@link Reconciler} as work, after a new enrolment or when a health check has found something to repair. It
 * gathers the facts afresh under the lease, so it cannot cross a rotation or an import.
 */
@Component
class ReconcileWorkflow implements Workflow {

    private static final Problem NOT_BOUND_YET = ProblemType.OUT_OF_ORDER.because(
            "The work on this enterprise was interrupted before its key was bound. The key is kept: ask again to bind it.");
    private static final Problem UNCLEAR = ProblemType.OUT_OF_ORDER.because(
            "The enterprise was enrolled anew, and Google does not show whether the key's account is still bound."
                    + " Import the key again, with an empty body, to bind it.");

    private final Reconciler reconciler;
    private final LatestKeeper latest;

    ReconcileWorkflow(Reconciler reconciler, LatestKeeper latest) {
        this.reconciler = reconciler;
        this.latest = latest;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.ENROLLED, Goal.LATEST_RESTORED);
    }

    @Override
    public Mono<Change> step(Job job) {
        boolean enrolledAnew = job.work().goal() == Goal.ENROLLED;
        return reconciler
                .gather(job.enterprise(), enrolledAnew ? Trigger.NEW_ENROLLMENT : Trigger.CHECK)
                .flatMap(found -> reconciler
                        .decide(found)
                        .flatMap(action ->
                                enrolledAnew ? afterEnrollment(job, found, action) : repair(job, found, action)));
    }

    /** Work that took this work's place may have ended without binding anything. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.account() != null && after.binding().enrolledAnew()
                ? Optional.of(atRest.followedBy(Origin.system(), Goal.ENROLLED, Map.of()))
                : Optional.empty();
    }

    private Mono<Change> repair(Job job, Findings found, KeyAction action) {
        if (action.changesKey()) {
            return job.whenQuiet(() -> reconciler.act(found, action, job.lease()));
        }
        return (action.is(KeyAction.ActionKind.KEEP) ? latest.restore(job) : Mono.just(job.update()))
                .map(ReconcileWorkflow::end);
    }

    /** A late {@code setAccount} or {@code unenroll} of the replaced work could undo any finding but a dead key. */
    private Mono<Change> afterEnrollment(Job job, Findings found, KeyAction action) {
        Supplier<Mono<Change>> result = () -> switch (action.kind()) {
            case ADOPT, MOVE -> reconciler.act(found, action, job.lease());
            case KEEP ->
                latest.keepOnTop(job)
                        .map(kept -> end(kept.withBinding(
                                it -> (job.enterprise().state() == State.BOUND ? it.withoutDoubt() : it)
                                        .withEnrolledAnew(false))));
            case REPORT -> Mono.just(job.update().blocked(UNCLEAR));
            default -> Mono.just(job.enterprise().startOver().done());
        };
        return action.changesKey() || found.facts().recordedState().isValid() ? job.whenQuiet(result) : result.get();
    }

    private static Change end(Change change) {
        State state = change.result().state();
        return state == State.KEY_STORED || state == State.BINDING ? change.blocked(NOT_BOUND_YET) : change.done();
    }
}
