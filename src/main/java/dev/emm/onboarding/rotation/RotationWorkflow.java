package dev.emm.onboarding.rotation;

import static com.google.common.collect.Comparators.min;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** List, insert, store, prove, switch, wait out the overlap, and delete the old key. */
@Component
class RotationWorkflow implements Workflow {

    private final InsertKeyStep insertKey;
    private final RetireKeysStep retireKeys;
    private final AccountKeyService accountKeys;
    private final LostInserts lostInserts;
    private final KeyVault vault;
    private final LatestKeeper latest;
    private final RotationSettings settings;

    RotationWorkflow(
            InsertKeyStep insertKey,
            RetireKeysStep retireKeys,
            AccountKeyService accountKeys,
            LostInserts lostInserts,
            KeyVault vault,
            LatestKeeper latest,
            RotationSettings settings) {
        this.insertKey = insertKey;
        this.retireKeys = retireKeys;
        this.accountKeys = accountKeys;
        this.lostInserts = lostInserts;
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
        ServiceAccount current = job.enterprise().requireAccount();
        if (progress.isOvertakenBy(current)) {
            return Mono.just(switchTo(job, progress, current));
        }
        return switch (progress.phase()) {
            case INSERT -> insertKey.run(job, progress);
            case PROVE -> prove(job, progress);
            case RETIRE -> retireKeys.run(job);
            case UNDO -> job.whenQuiet(() -> undo(job, progress));
        };
    }

    /** No key is deleted until the record has been reconciled with a new enrolment. */
    @Override
    public Optional<Change> followUp(Change atRest) {
        Enterprise after = atRest.result();
        return after.keysToDelete()
                .filter(old -> after.state() == State.BOUND && !after.binding().enrolledAnew())
                .map(old -> atRest.followedBy(Origin.system(), Goal.KEY_ROTATED, RotationProgress.deletingOnly())
                        // The stored time can be from before the clock was put back.
                        .dueAt(min(old.dueAt(), after.readAt().plus(settings.overlap()))));
    }

    private Mono<Change> prove(Job job, RotationProgress progress) {
        return vault.proveCandidate(job.enterprise(), requireNonNull(progress.candidate()))
                .flatMap(proof -> proof.fold(
                        proven -> goOn(job, progress, proven),
                        rejected -> Mono.just(rejected(job, progress, rejected)),
                        missing -> Mono.just(giveUp(job, progress, missing))));
    }

    /** With no overlap, the proof also serves for the deletion. */
    private Mono<Change> goOn(Job job, RotationProgress progress, Proof.Proven proven) {
        Change switched = switchTo(job, progress, proven.account());
        return progress.immediate()
                ? job.lease().commit(switched).then(Mono.defer(() -> retireKeys.run(job, proven)))
                : Mono.just(switched);
    }

    /** The old key may have been too new for the list that was to tell its id, so the recorded id is deleted as well. */
    private Change switchTo(Job job, RotationProgress progress, ServiceAccount successor) {
        ServiceAccount old =
                requireNonNullElse(progress.replacing(), job.enterprise().requireAccount());
        Set<String> ids = Stream.of(old.keyId(), progress.oldKeyId())
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
        Instant dueAt =
                progress.immediate() ? job.enterprise().readAt() : job.now().plus(settings.overlap());
        return job.enterprise()
                .switchKey(successor, old, new KnownKeys.KeysToDelete(old.email(), ids, dueAt, progress.immediate()))
                .withProgress(progress.retiring())
                .dueAt(dueAt);
    }

    private static Change rejected(Job job, RotationProgress progress, Proof.Rejected proof) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return job.isOutOfPatience(rejections)
                ? giveUp(job, progress, proof)
                : job.waitForKey(
                        job.update().withProgress(progress.proving(requireNonNull(progress.candidate()), rejections)),
                        rejections);
    }

    private static Change giveUp(Job job, RotationProgress progress, Proof.Unproven proof) {
        return job.update().withProgress(progress.undoing(proof.problem().advising("The old key stays current.")));
    }

    // If Google will not delete the new key either, it stays in the account.
    private Mono<Change> undo(Job job, RotationProgress progress) {
        ServiceAccount candidate = progress.candidate();
        return accountKeys
                .list(job.enterprise())
                .delayUntil(listing -> lostInserts.cleanUp(job, progress, listing))
                .flatMap(listing ->
                        accountKeys.discard(job, listing, id -> candidate != null && id.equals(candidate.keyId())))
                .onErrorComplete(ProblemException::isFinal)
                .then(Mono.defer(() -> latest.keepOnTop(job)))
                .map(it -> candidate == null ? it : it.withKnownKeys(known -> known.withoutDeletionOf(candidate)))
                .map(it -> it.failed(requireNonNull(progress.refusal())));
    }
}
