package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** List, insert, store, prove, switch, wait out the overlap, and delete the old key. */
@Component
class RotationWorkflow implements Workflow {

    private final InsertKeyStep insertKey;
    private final RetireKeysStep retireKeys;
    private final AccountKeyService accountKeys;
    private final KeyVault vault;
    private final LatestKeeper latest;
    private final RotationSettings settings;

    RotationWorkflow(
            InsertKeyStep insertKey,
            RetireKeysStep retireKeys,
            AccountKeyService accountKeys,
            KeyVault vault,
            LatestKeeper latest,
            RotationSettings settings) {
        this.insertKey = insertKey;
        this.retireKeys = retireKeys;
        this.accountKeys = accountKeys;
        this.vault = vault;
        this.latest = latest;
        this.settings = settings;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.KEY_ROTATED);
    }

    @Override
    public Mono<Change> step(Job job) {
        RotationProgress progress = RotationProgress.of(job.work());
        return switch (progress.phase()) {
            case INSERT -> insertKey.run(job, progress);
            case PROVE -> prove(job, progress);
            case RETIRE -> retireKeys.run(job, progress);
            case UNDO -> job.whenQuiet(() -> undo(job, progress));
        };
    }

    @Override
    public Ledger ledgerIfReplaced(Enterprise enterprise) {
        Work work = enterprise.requireWork();
        return enterprise
                .ledger()
                .withDebt(new Ledger.KeyDebt(
                        enterprise.requireAccount().email(),
                        RotationProgress.of(work).owedKeyIds(),
                        work.dueAt()));
    }

    /** A key that has appeared since the backup may be anybody's. */
    @Override
    public Optional<Change> afterRestore(Enterprise enterprise) {
        return Optional.of(RotationProgress.of(enterprise.requireWork()))
                .filter(progress -> progress.listedBefore() != null)
                .map(progress -> enterprise.stay().withProgress(progress.withoutListing()));
    }

    /** No key is deleted on the word of a record that a new enrolment has put in doubt. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.keyDebt()
                .filter(debt -> after.state() == State.BOUND && !after.ledger().enrollmentUnjudged())
                .map(debt -> atRest.followedBy(Origin.system(), Goal.KEY_ROTATED, RotationProgress.settlingDebt())
                        .dueAt(debt.dueAt()));
    }

    private Mono<Change> prove(Job job, RotationProgress progress) {
        return vault.prove(requireNonNull(progress.candidate()))
                .flatMap(proof -> proof.fold(
                        proven -> switchTo(job, progress, proven.account()),
                        rejected -> Mono.just(rejected(job, progress, rejected)),
                        missing -> Mono.just(giveUp(job, progress, missing))));
    }

    /** The old key may have been too new for the list that was to tell its id, so the recorded id is owed as well. */
    private Mono<Change> switchTo(Job job, RotationProgress progress, ServiceAccount successor) {
        ServiceAccount old = job.enterprise().requireAccount();
        Instant end = job.now().plus(settings.overlap());
        var debt = new Ledger.KeyDebt(
                old.email(),
                old.keyId() == null ? Set.of() : Set.of(old.keyId()),
                progress.immediate() ? job.now() : end);
        return vault.read(old)
                .filter(key -> !old.secretVersion().equals(successor.secretVersion()))
                .map(KeyFile::fingerprint)
                .singleOptional()
                .map(replaced -> job.enterprise().switchKey(successor, replaced))
                .map(it -> it.withLedger(ledger -> ledger.withDebt(debt)).withProgress(progress.retiring()))
                .map(it -> progress.immediate() ? it.dueNow() : it.dueAt(end));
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

    // If Google will not delete the new key either, it stays in the account.
    private Mono<Change> undo(Job job, RotationProgress progress) {
        return accountKeys
                .list(job.enterprise())
                .flatMap(listing -> accountKeys.discard(job, listing, progress::hasAppeared))
                .onErrorComplete(ProblemException::isFinal)
                .then(Mono.defer(() -> latest.keepOnTop(job)))
                .map(it -> it.failed(requireNonNull(progress.refusal())));
    }
}
