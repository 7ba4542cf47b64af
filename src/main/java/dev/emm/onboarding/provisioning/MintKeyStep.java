package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.AdoptionRule;
import dev.emm.onboarding.core.keys.KeyAdopter;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.ValidKey;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Has Google mint a key, and stores it at once: Google keeps no copy. */
@Component
class MintKeyStep {

    private final PlayEmmClient playEmm;
    private final KeyVault vault;
    private final KeyAdopter adopter;

    MintKeyStep(PlayEmmClient playEmm, KeyVault vault, KeyAdopter adopter) {
        this.playEmm = playEmm;
        this.vault = vault;
        this.adopter = adopter;
    }

    /** Waits out the quiet period first, because an earlier request that lands late would void this key or bury its version. */
    Mono<Change> run(Job job) {
        Problem refusal = ProvisioningProgress.of(job).refusal();
        if (refusal != null) {
            return adoptOrBlock(job, refusal);
        }
        boolean repeat = job.enterprise().state() == State.KEY_REQUESTED;
        return job.whenQuiet(() -> (repeat ? vault.prepareAgain(job.enterprise()) : vault.prepare(job.enterprise()))
                .delayUntil(secret -> playEmm.awaitToken())
                .flatMap(secret -> request(job, secret)));
    }

    private Mono<Change> request(Job job, KeyVault.PreparedSecret secret) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        State state = job.enterprise().state();
        State before = state == State.KEY_REQUESTED ? progress.fallback() : state;
        // The intent assumes the worst, that the earlier key is void.
        return job.attempt(
                job.enterprise().requestKey().withProgress(progress.requested(State.ENROLLED)),
                it -> it.stay().withProgress(progress.requested(before)),
                playEmm.getServiceAccount(job.id(), progress.order().keyType()),
                key -> vault.store(secret, key, job.now(), job.evenWithoutLease(), job.whileKeyIsInMemory())
                        .map(account -> job.enterprise().storeKey(account)),
                refused -> Mono.just(
                        refused.isRefusedFor(PlayEmmClient.UNREADABLE_KEY)
                                ? unreadable(job, refused)
                                : job.stay()
                                        .withProgress(
                                                ProvisioningProgress.of(job).refusedWith(refused.problem()))
                                        .dueNow()));
    }

    private Mono<Change> adoptOrBlock(Job job, Problem refusal) {
        Enterprise enterprise = job.enterprise();
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Problem advised = refusal.advising("If the enterprise is bound already, import its key. Otherwise ask again.");
        return (progress.mayAdopt() ? adopter.search(enterprise) : Mono.<ValidKey>empty())
                .flatMap(found -> adopter.adopt(
                        enterprise,
                        found,
                        job.lease(),
                        AdoptionRule.wasBound(enterprise, found.key().email())
                                ? Enterprise::adoptBoundKey
                                : Enterprise::adoptKeyInDoubt))
                .map(adopted -> adopted.withProgress(ProvisioningProgress.start(progress.order(), true)))
                .defaultIfEmpty(
                        enterprise.withdrawKeyRequest(progress.fallback()).blocked(advised));
    }

    /** Google did mint a key, and so voided the one before. It counts as a key that never worked. */
    private static Change unreadable(Job job, Outcome.Refused<KeyFile> outcome) {
        ProvisioningProgress progress = ProvisioningProgress.of(job);
        Change back = job.enterprise().withdrawKeyRequest(State.ENROLLED);
        return progress.isOnItsLastKey()
                ? back.blocked(outcome.problem().advising("Ask again, perhaps for another keyType, or import a key."))
                : job.retry(back.withProgress(progress.givingUpKey()), outcome);
    }
}
