package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.keys.LatestKeeper;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Deletes the old keys at Google, and those that other work has left owing. A key counts as deleted only when Google no
 * longer lists it, whatever the reply. The list lags, so it is believed only once it shows the current key.
 */
@Component
class RetireKeysStep {

    private static final Problem BEHIND = ProblemType.UNAVAILABLE.because("Google does not list the new key yet.");
    private static final Problem STILL_LISTED =
            ProblemType.UNAVAILABLE.because("Google still lists a key that it was told to delete.");
    private static final Problem UNTOLD = ProblemType.OUT_OF_ORDER.because(
            "An old key is still to be deleted, but the current key's id is not known. Rotate with immediate.");

    private final AccountKeyService accountKeys;
    private final LatestKeeper latest;

    RetireKeysStep(AccountKeyService accountKeys, LatestKeeper latest) {
        this.accountKeys = accountKeys;
        this.latest = latest;
    }

    /** Blocks if the current key no longer works, or Google will not delete an old one. */
    Mono<Change> run(Job job, RotationProgress progress) {
        Set<String> owed = new HashSet<>(progress.owedKeyIds());
        job.enterprise().keyDebt().ifPresent(debt -> owed.addAll(debt.keyIds()));
        return accountKeys.listPatiently(job.enterprise()).flatMap(listing -> {
            if (isBehind(job, progress, listing)) {
                return BEHIND.toError();
            }
            return listing.othersThat(owed::contains).stream()
                    .min(Comparator.comparing(progress::mayHaveDeleted))
                    .map(keyId -> listing.currentId() == null
                            ? UNTOLD.<Change>toError()
                            : delete(job, progress, listing, keyId))
                    .orElseGet(() -> settle(job, progress, !listing.ids().containsAll(owed)));
        });
    }

    /** A rotation has its key's id from Google. An imported file's may be made up, and then it is never listed. */
    private static boolean isBehind(Job job, RotationProgress progress, KeyListing listing) {
        ServiceAccount current = job.enterprise().requireAccount();
        return (progress.switched() && current.keyId() != null)
                ? !current.keyId().equals(listing.currentId())
                : listing.currentId() == null && job.isNew(current);
    }

    /** Google also refuses to delete a key twice. */
    private Mono<Change> delete(Job job, RotationProgress before, KeyListing listing, String keyId) {
        boolean repeat = before.mayHaveDeleted(keyId);
        String stillLive = "The key %s is still live.".formatted(keyId);
        return job.attempt(
                job.stay().withProgress(before.deleting(keyId)),
                it -> it.stay().withProgress(before),
                accountKeys.delete(job.id(), listing, keyId),
                done -> repeat
                        ? STILL_LISTED.advising(stillLive).toError()
                        : Mono.just(job.stay().dueNow()),
                refused -> (repeat && !job.work().isStalled() ? STILL_LISTED : refused.problem())
                        .advising(stillLive)
                        .toError());
    }

    /** @param someAreUnlisted which shows nothing if the old key was never found in the list */
    private Mono<Change> settle(Job job, RotationProgress progress, boolean someAreUnlisted) {
        boolean unidentified = progress.switched() && progress.oldKeyId() == null && progress.deleted() == null;
        return latest.keepOnTop(job)
                .map(it -> it.withLedger(Ledger::withoutDebt))
                .map(it -> someAreUnlisted && !unidentified ? it.withEvent(EventType.OLD_KEY_RETIRED) : it)
                .map(it -> progress.thenAgain()
                        ? it.withProgress(RotationProgress.start(true)).dueNow()
                        : it.done());
    }
}
