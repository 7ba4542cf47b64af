package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.google.playemm.ServiceAccountKeysClient;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Has Google add a key to the account, and stores it. The current key is not touched. */
@Component
class InsertKeyStep {

    private static final Problem BEHIND =
            ProblemType.KEY_NOT_READY.because("Google does not list the current key yet.");

    private final AccountKeyService accountKeys;
    private final ServiceAccountKeysClient client;
    private final KeyVault vault;
    private final LostInserts lostInserts;
    private final RetireKeysStep retireKeys;

    InsertKeyStep(
            AccountKeyService accountKeys,
            ServiceAccountKeysClient client,
            KeyVault vault,
            LostInserts lostInserts,
            RetireKeysStep retireKeys) {
        this.lostInserts = lostInserts;
        this.retireKeys = retireKeys;
        this.accountKeys = accountKeys;
        this.client = client;
        this.vault = vault;
    }

    /** It waits out the quiet period, so that the listing shows every key that an earlier try has made. If one of them was stored, it is the new key. */
    Mono<Change> run(Job job, RotationProgress before) {
        if (job.work().isStalled() && before.hasChangedNothing()) {
            return Mono.just(job.update()
                    .failed(requireNonNull(job.work().problem())
                            .advising("The rotation has stalled, and is given up.")));
        }
        return job.whenQuiet(() -> vault.prepareAgain(job.enterprise())
                .flatMap(secret -> accountKeys
                        .list(job.enterprise())
                        .delayUntil(listing -> requireCurrentKey(job, listing))
                        .flatMap(listing -> lostInserts
                                .cleanUp(job, before, listing)
                                .map(stored -> withCandidate(job, before, stored))
                                .switchIfEmpty(makeRoom(job, before, listing)
                                        .then(Mono.defer(() -> insert(job, before, listing, secret))))))
                .onErrorResume(
                        ProblemException.class,
                        error -> ProblemException.isFinal(error)
                                ? Mono.just(giveUp(job, before, error.problem()))
                                : Mono.error(error)));
    }

    /** An imported key may have no true id. Only a list that shows the key tells which id to delete, and lists lag. */
    private static Mono<Void> requireCurrentKey(Job job, KeyListing listing) {
        Enterprise enterprise = job.enterprise();
        return (listing.currentId() == null && !enterprise.hasMintedKey() && job.isNew(enterprise.requireAccount()))
                ? BEHIND.toError()
                : Mono.empty();
    }

    /** Old keys that are due go first, since an account holds only ten. If Google refuses, the rotation goes on all the same. */
    private Mono<Void> makeRoom(Job job, RotationProgress progress, KeyListing listing) {
        return Mono.justOrEmpty(job.enterprise().keysToDelete())
                .filter(old -> progress.immediate() || !old.dueAt().isAfter(job.now()))
                .delayUntil(old -> retireKeys.requireCopy(job, progress, listing))
                .flatMap(old -> accountKeys.discard(job, listing, old.keyIds()::contains))
                .onErrorComplete(ProblemException.class);
    }

    private Mono<Change> insert(Job job, RotationProgress before, KeyListing listing, KeyVault.PreparedSecret secret) {
        RotationProgress intent = before.inserting(listing);
        Proof.Proven current = listing.current();
        return job.attempt(
                job.update().withProgress(intent),
                it -> it.update().withProgress(before),
                client.insert(job.id(), current.token(), current.account()),
                key -> vault.storeHandedOut(job, secret, key).map(stored -> withCandidate(job, intent, stored)),
                refused -> Mono.just(
                        refused.isRefusedFor(PlayEmmClient.UNREADABLE_KEY)
                                ? giveUp(job, intent, refused.problem().advising("The old key stays current."))
                                : giveUp(job, before, explain(refused.problem(), listing))));
    }

    /** Until the switch, the new key is the one to delete if other work takes the rotation's place. */
    private static Change withCandidate(Job job, RotationProgress progress, ServiceAccount stored) {
        Enterprise enterprise = job.enterprise();
        Instant dueAt =
                enterprise.keysToDelete().map(KnownKeys.KeysToDelete::dueAt).orElse(job.now());
        var spare = new KnownKeys.KeysToDelete(
                stored.email(), Stream.ofNullable(stored.keyId()).collect(Collectors.toSet()), dueAt, false);
        return job.update()
                .withKnownKeys(it -> it.with(stored, it.sourceOf(enterprise.requireAccount()))
                        .toDelete(spare))
                .withProgress(progress.proving(stored, Rejections.NONE))
                .dueNow();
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
                ? job.update().failed(reason)
                : job.update().withProgress(progress.undoing(reason));
    }
}
