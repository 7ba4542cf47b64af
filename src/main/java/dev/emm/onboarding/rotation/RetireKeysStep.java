package dev.emm.onboarding.rotation;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.keys.KeyMirror;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Deletes the keys that the record says are to be deleted. A key counts as deleted only when Google no longer lists it,
 * whatever the reply. The list lags, so it is believed only once it shows the current key.
 */
@Component
class RetireKeysStep {

    private static final Problem BEHIND = ProblemType.UNAVAILABLE.because("Google does not list the new key yet.");
    private static final Problem STILL_LISTED =
            ProblemType.UNAVAILABLE.because("Google still lists a key that it was told to delete.");
    private static final Problem NOT_MIRRORED =
            ProblemType.UNAVAILABLE.because("The old key is deleted once the mirror holds the new one.");
    private static final Problem ID_UNKNOWN = ProblemType.OUT_OF_ORDER.because(
            "An old key is still to be deleted, but the current key's id is not known. Rotate with immediate.");

    private final AccountKeyService accountKeys;
    private final KeyVault vault;
    private final KeyMirror mirror;
    private final LatestKeeper latest;

    RetireKeysStep(AccountKeyService accountKeys, KeyVault vault, KeyMirror mirror, LatestKeeper latest) {
        this.accountKeys = accountKeys;
        this.vault = vault;
        this.mirror = mirror;
        this.latest = latest;
    }

    /** It blocks if the current key is no longer valid, or if Google will not delete an old one. */
    Mono<Change> run(Job job) {
        return vault.recheckPatiently(job.enterprise()).flatMap(Proof::orError).flatMap(current -> run(job, current));
    }

    /** The same, with a proof of the current key that this run of the work has just made. */
    Mono<Change> run(Job job, Proof.Proven current) {
        RotationProgress progress = RotationProgress.of(job.work());
        Set<String> old = new HashSet<>(job.enterprise()
                .keysToDelete()
                .map(KnownKeys.KeysToDelete::keyIds)
                .orElse(Set.of()));
        Optional.ofNullable(progress.oldKeyId()).ifPresent(old::add);
        return accountKeys.list(job.id(), current).flatMap(listing -> {
            if (isBehind(job, progress, listing)) {
                return BEHIND.toError();
            }
            return listing.othersThat(old::contains).stream()
                    .min(Comparator.comparing(progress::mayHaveDeleted))
                    .map(keyId -> listing.currentId() == null
                            ? ID_UNKNOWN.<Change>toError()
                            : requireCopy(job, progress, listing)
                                    .then(Mono.defer(() -> delete(job, progress, listing, keyId))))
                    .orElseGet(() -> finish(job, progress, !listing.ids().containsAll(old)));
        });
    }

    /** Fails while the old key may be the only one that the mirror holds. A key that may have leaked does not wait for that. */
    Mono<Void> requireCopy(Job job, RotationProgress progress, KeyListing listing) {
        boolean immediate = progress.immediate()
                || job.enterprise()
                        .keysToDelete()
                        .filter(KnownKeys.KeysToDelete::immediate)
                        .isPresent();
        return immediate
                ? Mono.empty()
                : mirror.verify(
                                job.enterprise(),
                                requireNonNull(listing.current().account().fingerprint()))
                        .flatMap(copied -> copied ? Mono.empty() : NOT_MIRRORED.toError());
    }

    /** A rotation has its key's id from Google. An imported file's may be made up, and then it is never listed. */
    private static boolean isBehind(Job job, RotationProgress progress, KeyListing listing) {
        ServiceAccount current = job.enterprise().requireAccount();
        return (progress.switched() && current.keyId() != null)
                ? !current.keyId().equals(listing.currentId())
                : listing.currentId() == null && job.isNew(current);
    }

    /** Google also refuses to delete a key twice. So if a repeat is refused, the list gets time to catch up. */
    private Mono<Change> delete(Job job, RotationProgress before, KeyListing listing, String keyId) {
        boolean repeat = before.mayHaveDeleted(keyId);
        String stillLive = "The key %s is still live.".formatted(keyId);
        return job.attempt(
                job.update().withProgress(before.deleting(keyId)),
                it -> it.update().withProgress(before),
                accountKeys.delete(job.id(), listing, keyId),
                done -> repeat ? STILL_LISTED.advising(stillLive).toError() : run(job, listing.current()),
                refused -> {
                    Rejections refusals = before.rejections().plusOne(job.now());
                    if (!repeat || (job.work().isStalled() && job.isOutOfPatience(refusals))) {
                        return refused.problem().advising(stillLive).toError();
                    }
                    return job.lease()
                            .commit(job.update().withProgress(before.refused(refusals)))
                            .then(STILL_LISTED.advising(stillLive).toError());
                });
    }

    /** @param someAreUnlisted which shows nothing if the old key was never found in the list */
    private Mono<Change> finish(Job job, RotationProgress progress, boolean someAreUnlisted) {
        boolean unidentified = progress.switched() && progress.oldKeyId() == null && progress.deleted() == null;
        return latest.keepOnTop(job)
                .map(it -> it.withKnownKeys(KnownKeys::withNothingToDelete))
                .map(it -> someAreUnlisted && !unidentified ? it.withEvent(EventType.OLD_KEY_RETIRED) : it)
                .map(Change::done);
    }
}
