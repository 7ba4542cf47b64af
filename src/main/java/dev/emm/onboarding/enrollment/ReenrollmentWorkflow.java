package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.BindingVerifier;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Judges a record that has a key, after Google has confirmed a new enrolment under its id. The record stays if its key
 * still serves, and starts over if not. A wrong start-over loses no version, and the main job puts it right.
 */
@Component
class ReenrollmentWorkflow implements Workflow {

    private final KeyVault vault;
    private final BindingVerifier verifier;
    private final LatestKeeper latest;

    ReenrollmentWorkflow(KeyVault vault, BindingVerifier verifier, LatestKeeper latest) {
        this.vault = vault;
        this.verifier = verifier;
        this.latest = latest;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.ENROLLED);
    }

    /** A late {@code setAccount} or {@code unenroll} of the replaced work could undo any verdict but a dead key. */
    @Override
    public Mono<Change> step(Job job) {
        return vault.recheck(job.enterprise().requireAccount())
                .flatMap(proof -> proof.fold(
                        proven -> job.whenQuiet(() -> judge(job, proven)),
                        dead -> Mono.just(job.enterprise().startOver().done())));
    }

    @Override
    public Ledger ledgerIfReplaced(Enterprise enterprise) {
        return enterprise.ledger().withEnrollmentUnjudged(true);
    }

    /** The work that took the judgement's place may have ended without binding anything. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.account() != null && after.ledger().enrollmentUnjudged()
                ? Optional.of(atRest.followedBy(Origin.system(), Goal.ENROLLED, Map.of()))
                : Optional.empty();
    }

    private Mono<Change> judge(Job job, Proof.Proven key) {
        Enterprise enterprise = job.enterprise();
        Mono<ReenrollmentRule.Judgement> judgement = ReenrollmentRule.claimsBinding(enterprise)
                ? verifier.verify(enterprise, key)
                        .map(result -> ReenrollmentRule.ofBinding(enterprise, result.verdict()))
                : Mono.just(ReenrollmentRule.ofUnboundKey(enterprise));
        return judgement.flatMap(it -> switch (it) {
            case KEEP -> keep(job);
            case START_OVER -> Mono.just(enterprise.startOver().done());
            case ASK_TO_BIND -> block(job, "before its key was bound. The key is kept: ask again to bind it.");
            case ASK_TO_IMPORT ->
                block(
                        job,
                        "and Google does not show whether the key's account is still bound."
                                + " Import the key again, with an empty body, to bind it.");
        });
    }

    /** An offboarding that began before the new enrolment is called off. */
    private Mono<Change> keep(Job job) {
        Enterprise enterprise = job.enterprise();
        return enterprise.state() == State.UNENROLLING
                ? Mono.just(enterprise.importBoundKey(enterprise.requireAccount(), Ledger.Basis.READ))
                : latest.keepOnTop(job)
                        .map(kept -> kept.withLedger(
                                        it -> it.withBindingInDoubt(false).withEnrollmentUnjudged(false))
                                .done());
    }

    private static Mono<Change> block(Job job, String why) {
        return Mono.just(
                job.stay().blocked(ProblemType.OUT_OF_ORDER.because("The enterprise was enrolled anew, " + why)));
    }
}
