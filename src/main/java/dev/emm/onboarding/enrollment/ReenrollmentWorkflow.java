package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.BindingVerifier;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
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
 * still serves, and starts over if not. No version is lost either way.
 */
@Component
class ReenrollmentWorkflow implements Workflow {

    private static final int FURTHER_LOOKS = 2;

    private static final String STILL_BOUND =
            "The account that Google minted has outlived the new enrolment, so it is still bound."
                    + " Adopt its key or import another.";

    private static final Problem INTERRUPTED = ProblemType.OUT_OF_ORDER.because(
            "The enterprise was enrolled anew before its key was bound. The key is kept: ask again to bind it.");

    private static final Problem UNCLEAR = ProblemType.OUT_OF_ORDER.because(
            "The enterprise was enrolled anew, and Google does not show whether the key's account is still bound."
                    + " Import the key again, with an empty body, to bind it.");

    private final KeyVault vault;
    private final BindingVerifier verifier;
    private final KeyCustodian custodian;

    ReenrollmentWorkflow(KeyVault vault, BindingVerifier verifier, KeyCustodian custodian) {
        this.vault = vault;
        this.verifier = verifier;
        this.custodian = custodian;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.ENROLLED);
    }

    @Override
    public Ledger ledgerIfReplaced(Enterprise enterprise) {
        return enterprise.ledger().withEnrollmentUnjudged(true);
    }

    /** The work that took the judgement's place may have ended without binding anything. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.account() != null && after.ledger().enrolmentUnjudged()
                ? Optional.of(atRest.followedBy(Origin.system(), Goal.ENROLLED, Map.of()))
                : Optional.empty();
    }

    /** A late {@code setAccount} or {@code unenroll} of the replaced work could undo any verdict but a dead key. */
    @Override
    public Mono<Change> step(Job job) {
        return vault.recheck(job.enterprise().requireAccount())
                .flatMap(proof -> proof.fold(
                        proven -> job.whenQuiet(() -> judge(job, proven)),
                        rejected -> judgeRejection(job, rejected),
                        missing -> startOver(job)));
    }

    /** An end deletes the account, and spoils no signature. So a bound key's other rejections get a few more looks. */
    private Mono<Change> judgeRejection(Job job, Proof.Rejected rejection) {
        if (rejection.accountGone() || !job.enterprise().mayBeBound()) {
            return startOver(job);
        }
        if (job.work().attempts() < FURTHER_LOOKS) {
            return rejection.problem().as(ProblemType.UNAVAILABLE).toError();
        }
        return job.enterprise().bindingBasis().equals(Optional.of(Ledger.Basis.MINTED))
                ? Mono.just(job.stay().blocked(rejection.problem().advising(STILL_BOUND)))
                : startOver(job);
    }

    private Mono<Change> judge(Job job, Proof.Proven key) {
        return switch (job.enterprise().state()) {
            case BOUND -> judgeBinding(job, key);
            case UNENROLLING -> job.enterprise().mayBeBound() ? judgeBinding(job, key) : startOver(job);
            case KEY_VERIFIED -> keep(job);
            case KEY_STORED, BINDING -> Mono.just(job.stay().blocked(INTERRUPTED));
            case ENROLLED, KEY_REQUESTED, UNENROLLED -> startOver(job);
        };
    }

    private Mono<Change> judgeBinding(Job job, Proof.Proven key) {
        Optional<Ledger.Basis> basis = job.enterprise().bindingBasis();
        return verifier.verify(job.enterprise(), key).flatMap(result -> switch (result.verdict()) {
            case BOUND -> keepBound(job, basis.orElse(Ledger.Basis.READ));
            case NOT_BOUND -> startOver(job);
            case UNCLEAR ->
                basis.map(known -> known == Ledger.Basis.MINTED
                                // Google's own account has lived through the enrolment, so its binding has too.
                                ? keepBound(job, known)
                                : Mono.just(job.stay().blocked(UNCLEAR)))
                        .orElseGet(() -> startOver(job));
        });
    }

    /** An offboarding that began before the new enrolment is called off. */
    private Mono<Change> keepBound(Job job, Ledger.Basis basis) {
        Enterprise enterprise = job.enterprise();
        return enterprise.state() == State.BOUND
                ? keep(job)
                : Mono.just(enterprise.importBoundKey(enterprise.requireAccount(), basis));
    }

    /** The replaced work may have left versions behind. If it owes a key too, the work that deletes it clears them. */
    private Mono<Change> keep(Job job) {
        Mono<Void> tidying =
                job.enterprise().keyDebt().isPresent() && job.enterprise().state() == State.BOUND
                        ? Mono.empty()
                        : custodian.tidy(job.lease());
        return tidying.then(Mono.fromSupplier(() -> job.stay()
                .withLedger(it -> it.withBindingInDoubt(false).withEnrollmentUnjudged(false))
                .done()));
    }

    /** A replaced import, or one that a restore has lost, may have bound the account of a newer version. */
    private Mono<Change> startOver(Job job) {
        Enterprise enterprise = job.enterprise();
        Mono<Change> checked = (enterprise.mayBeBound()
                        ? custodian.requireNoNewerKeyReads(enterprise)
                        : Mono.<Void>empty())
                .then(Mono.fromSupplier(() -> enterprise.startOver().done()));
        return enterprise.ledger().bindingInDoubt() ? job.whenQuiet(() -> checked) : checked;
    }
}
