package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Has Google mint a key, and stores it at once: Google keeps no copy. */
@Component
class MintKeyStep {

    private final PlayEmmClient playEmm;
    private final KeyVault vault;

    MintKeyStep(PlayEmmClient playEmm, KeyVault vault) {
        this.playEmm = playEmm;
        this.vault = vault;
    }

    /** Waits out the quiet period first, because an earlier request that lands late would void this key or bury its version. */
    Mono<Change> run(Job job) {
        return job.whenQuiet(() -> vault.prepare(job.id()).then(Mono.defer(() -> request(job))));
    }

    private Mono<Change> request(Job job) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        State state = job.enterprise().state();
        State before = state == State.KEY_REQUESTED ? progress.fallback() : state;
        // The intent assumes the worst, that the earlier key is void. Only a definite answer takes that back.
        Change intent = job.enterprise().requestKey().withProgress(progress.requested(State.ENROLLED));
        return job.attempt(
                intent,
                it -> it.stay().withProgress(progress.requested(before)),
                playEmm.getServiceAccount(job.id(), progress.order().keyType()),
                key -> store(job, key),
                refused -> Mono.just(
                        refused.isRefusedFor(PlayEmmClient.UNREADABLE_KEY)
                                ? unreadable(job, refused)
                                : withdraw(
                                        job,
                                        before,
                                        refused.problem()
                                                .advising(
                                                        "If the enterprise is bound already, import its key. Otherwise ask again."))));
    }

    private Mono<Change> store(Job job, KeyFile key) {
        return vault.store(job.id(), key, job.now(), job.lease(), job.whileKeyIsInMemory())
                .map(account -> job.enterprise().storeKey(account));
    }

    /** Google did mint a key, and so voided the one before. It counts as a key that never worked. */
    private static Change unreadable(Job job, Outcome.Refused<KeyFile> outcome) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        return progress.isOnItsLastKey()
                ? withdraw(
                        job,
                        State.ENROLLED,
                        outcome.problem().advising("Ask again, perhaps for another keyType, or import a key."))
                : job.retry(
                        job.enterprise().withdrawKeyRequest(State.ENROLLED).withProgress(progress.givingUpKey()),
                        outcome);
    }

    private static Change withdraw(Job job, State before, Problem reason) {
        return job.enterprise().withdrawKeyRequest(before).blocked(reason);
    }
}
