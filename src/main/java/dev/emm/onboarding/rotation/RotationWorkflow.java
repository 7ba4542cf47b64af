package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** List, insert, store, prove, switch, wait out the overlap, delete the old key, destroy its version. */
@Component
class RotationWorkflow implements Workflow {

    private final InsertKeyStep insertKey;
    private final RetireKeysStep retireKeys;
    private final AccountKeyService accountKeys;
    private final KeyVault vault;
    private final KeyCustodian custodian;
    private final RotationSettings settings;

    RotationWorkflow(
            InsertKeyStep insertKey,
            RetireKeysStep retireKeys,
            AccountKeyService accountKeys,
            KeyVault vault,
            KeyCustodian custodian,
            RotationSettings settings) {
        this.insertKey = insertKey;
        this.retireKeys = retireKeys;
        this.accountKeys = accountKeys;
        this.vault = vault;
        this.custodian = custodian;
        this.settings = settings;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.KEY_ROTATED);
    }

    @Override
    public Mono<Change> step(Job job) {
        RotationProgress progress = RotationProgress.of(job);
        return switch (progress.phase()) {
            case INSERT -> insertKey.run(job, progress);
            case PROVE -> prove(job, progress);
            case RETIRE -> retireKeys.run(job, progress);
            case UNDO -> job.whenQuiet(() -> undo(job, progress));
        };
    }

    /** Once a rotation has stored its new key, only one of the two may stay. */
    @Override
    public Ledger ledgerIfReplaced(Enterprise enterprise) {
        Work work = enterprise.requireWork();
        Set<String> owed = work.progress(RotationProgress.class).owedKeyIds();
        return owed.isEmpty()
                ? enterprise.ledger()
                : enterprise
                        .ledger()
                        .withDebt(new Ledger.KeyDebt(enterprise.requireAccount().email(), owed, work.dueAt()));
    }

    /** No key is deleted on the word of a record that a new enrolment has put in doubt. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.keyDebt()
                .filter(debt -> after.state() == State.BOUND && !after.ledger().enrolmentUnjudged())
                .map(debt -> atRest.followedBy(Origin.system(), Goal.KEY_ROTATED, RotationProgress.settlingDebt())
                        .dueAt(debt.dueAt()));
    }

    private Mono<Change> prove(Job job, RotationProgress progress) {
        return vault.prove(requireNonNull(progress.candidate()))
                .map(proof -> proof.fold(
                        proven -> switchTo(job, progress, proven),
                        rejected -> rejected(job, progress, rejected),
                        missing -> giveUp(job, progress, missing)));
    }

    private Change switchTo(Job job, RotationProgress progress, Proof.Proven successor) {
        Change switched = job.enterprise().switchKey(successor.account()).withProgress(progress.retiring());
        return progress.immediate()
                ? switched.dueNow()
                : switched.dueAt(job.now().plus(settings.overlap()));
    }

    private static Change rejected(Job job, RotationProgress progress, Proof.Rejected proof) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return job.isOutOfPatience(rejections)
                ? giveUp(job, progress, proof)
                : job.waitForKey(
                        job.stay().withProgress(progress.proving(requireNonNull(progress.candidate()), rejections)),
                        rejections);
    }

    private static Change giveUp(Job job, RotationProgress progress, Proof.Unproven proof) {
        return job.stay().withProgress(progress.undoing(proof.problem().advising("The old key stays current.")));
    }

    // If Google will not delete the new key either, it stays in the account. Nobody holds it once its version is gone.
    private Mono<Change> undo(Job job, RotationProgress progress) {
        return accountKeys
                .list(job.enterprise())
                .flatMap(listing -> accountKeys.delete(job, listing, progress::hasAppeared))
                .onErrorComplete(ProblemException::isFinal)
                .then(custodian.tidy(job.lease()))
                .then(Mono.fromSupplier(() -> job.stay().failed(requireNonNull(progress.refusal()))));
    }
}
