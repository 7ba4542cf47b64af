package dev.emm.onboarding.rotation;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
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

    private final AccountKeyService keyRings;
    private final ServiceAccountKeysClient accountKeys;
    private final KeyVault vault;

    InsertKeyStep(AccountKeyService keyRings, ServiceAccountKeysClient accountKeys, KeyVault vault) {
        this.keyRings = keyRings;
        this.accountKeys = accountKeys;
        this.vault = vault;
    }

    /** Keeps quiet first, so that the listing shows every key that an earlier try made and lost. Those are deleted. */
    Mono<Change> run(Job job, RotationProgress before) {
        return job.whenQuiet(() -> vault.prepareAnotherVersion()
                .then(keyRings.open(job.enterprise()))
                .delayUntil(listing -> keyRings.delete(job, listing, before::hasAppeared))
                .flatMap(listing -> insert(job, before, listing))
                .onErrorResume(
                        ProblemException.class,
                        error -> error.problem().type().mayPass()
                                ? Mono.error(error)
                                : Mono.just(giveUp(job, before, error.problem()))));
    }

    private Mono<Change> insert(Job job, RotationProgress before, KeyListing listing) {
        RotationProgress intent = before.inserting(listing);
        Proof.Proven current = listing.current();
        return job.lease()
                .commit(job.stay().noting(intent))
                .then(job.lease().send(accountKeys.insert(job.id(), current.token(), current.account())))
                .flatMap(outcome -> {
                    if (outcome instanceof Outcome.Done<KeyFile> done) {
                        return store(job, intent, done.value());
                    }
                    var failed = (Outcome.Failed<KeyFile>) outcome;
                    return Mono.just(
                            failed instanceof Outcome.Refused
                                    ? giveUp(job, before, AccountKeyService.explain(failed.problem()))
                                    : job.retry(
                                            job.stay().noting(failed instanceof Outcome.NotDone ? before : intent),
                                            failed));
                });
    }

    private Mono<Change> store(Job job, RotationProgress progress, KeyFile key) {
        return vault.store(job.id(), key, job.now(), job.lease(), job.whileKeyIsInMemory())
                .map(stored -> job.stay().noting(progress.proving(stored, Rejections.NONE)));
    }

    private static Change giveUp(Job job, RotationProgress before, Problem reason) {
        boolean nothingToUndo = before.listedBefore() == null;
        return nothingToUndo ? job.stay().failed(reason) : job.stay().noting(before.undoing(reason));
    }
}
