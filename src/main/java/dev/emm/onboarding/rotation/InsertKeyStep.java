package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Has Google add a key to the account, and stores it. The current key is not touched. */
@Component
class InsertKeyStep {

    private final AccountKeyService accountKeys;
    private final ServiceAccountKeysClient client;
    private final KeyVault vault;

    InsertKeyStep(AccountKeyService accountKeys, ServiceAccountKeysClient client, KeyVault vault) {
        this.accountKeys = accountKeys;
        this.client = client;
        this.vault = vault;
    }

    /** Waits out the quiet period, so that the listing shows every key that an earlier try made and lost. Those go. */
    Mono<Change> run(Job job, RotationProgress before) {
        if (job.work().isStalled() && before.hasChangedNothing()) {
            return Mono.just(job.stay()
                    .failed(requireNonNull(job.work().problem())
                            .advising("The rotation has stalled, and is given up.")));
        }
        return job.whenQuiet(() -> vault.prepareAgain(job.enterprise())
                .flatMap(secret -> accountKeys
                        .list(job.enterprise())
                        .delayUntil(listing -> accountKeys.discard(job, listing, before::hasAppeared))
                        .delayUntil(listing -> makeRoom(job, before, listing))
                        .flatMap(listing -> insert(job, before, listing, secret)))
                .onErrorResume(
                        ProblemException.class,
                        error -> ProblemException.isFinal(error)
                                ? Mono.just(giveUp(job, before, error.problem()))
                                : Mono.error(error)));
    }

    /** Keys that are owed go first, if Google lets them. If not, they must not keep a suspect key current. */
    private Mono<Void> makeRoom(Job job, RotationProgress progress, KeyListing listing) {
        return Mono.justOrEmpty(job.enterprise().keyDebt())
                .filter(debt -> progress.immediate() || !debt.dueAt().isAfter(job.now()))
                .flatMap(debt -> accountKeys.discard(job, listing, debt.keyIds()::contains))
                .onErrorComplete(ProblemException.class);
    }

    private Mono<Change> insert(Job job, RotationProgress before, KeyListing listing, KeyVault.PreparedSecret secret) {
        RotationProgress intent = before.inserting(listing);
        Proof.Proven current = listing.current();
        return job.attempt(
                job.stay().withProgress(intent),
                it -> it.stay().withProgress(before),
                client.insert(job.id(), current.token(), current.account()),
                key -> vault.store(secret, key, job.now(), job.evenWithoutLease(), job.whileKeyIsInMemory())
                        .map(stored -> job.stay()
                                .withLedger(it -> it.withNewVersion(stored))
                                .withProgress(intent.proving(stored, Rejections.NONE))
                                .dueNow()),
                refused -> Mono.just(
                        refused.isRefusedFor(PlayEmmClient.UNREADABLE_KEY)
                                ? giveUp(job, intent, refused.problem().advising("The old key stays current."))
                                : giveUp(job, before, explain(refused.problem(), listing))));
    }

    private static Problem explain(Problem refusal, KeyListing listing) {
        return listing.isFull()
                ? refusal.advising(
                        "The account has %s keys, and Google's limit is ten keys. Delete one that is not in use."
                                .formatted(listing.keys().size()))
                : AccountKeyService.blameClosedApi(refusal);
    }

    private static Change giveUp(Job job, RotationProgress progress, Problem reason) {
        return progress.hasChangedNothing()
                ? job.stay().failed(reason)
                : job.stay().withProgress(progress.undoing(reason));
    }
}
