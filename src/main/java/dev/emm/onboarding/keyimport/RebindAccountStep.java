package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Binds an imported key's account in place of the current one, which stays current until Google has accepted it. */
@Component
class RebindAccountStep {

    private final PlayEmmClient playEmm;
    private final KeyVault vault;

    RebindAccountStep(PlayEmmClient playEmm, KeyVault vault) {
        this.playEmm = playEmm;
        this.vault = vault;
    }

    Mono<Change> run(Job job, ImportProgress before, Proof.Proven proof) {
        return job.lease()
                .commit(job.stay().noting(before.rebinding(true)))
                .then(job.lease()
                        .send(playEmm.setAccount(job.id(), proof.account().email())))
                .flatMap(outcome -> {
                    if (outcome instanceof Outcome.Refused<Boolean> refused) {
                        return refused(job, before, proof, refused.problem());
                    }
                    if (outcome instanceof Outcome.Failed<Boolean> failed) {
                        boolean doubt = before.doubt() || outcome instanceof Outcome.Unknown;
                        return Mono.just(job.retry(job.stay().noting(before.rebinding(doubt)), failed));
                    }
                    return Mono.just(switched(job, before, proof));
                });
    }

    private Mono<Change> refused(Job job, ImportProgress before, Proof.Proven proof, Problem refusal) {
        boolean sameAccount = proof.account()
                .email()
                .equalsIgnoreCase(job.enterprise().requireAccount().email());
        Mono<Boolean> boundAnyway =
                before.doubt() || sameAccount ? playEmm.canRead(job.id(), proof.token()) : Mono.just(false);
        return boundAnyway.flatMap(bound -> {
            if (bound) {
                return Mono.just(switched(job, before, proof));
            }
            return before.doubt()
                    ? job.whenQuiet(
                            () -> currentCanRead(job).map(still -> undo(job, before.rebinding(!still), refusal)))
                    : Mono.just(undo(job, before, refusal));
        });
    }

    private Mono<Boolean> currentCanRead(Job job) {
        return vault.recheck(job.enterprise().requireAccount())
                .ofType(Proof.Proven.class)
                .flatMap(current -> playEmm.canRead(job.id(), current.token()))
                .defaultIfEmpty(false);
    }

    private static Change switched(Job job, ImportProgress progress, Proof.Proven proof) {
        return job.enterprise().importBoundKey(proof.account()).noting(progress.switched());
    }

    private static Change undo(Job job, ImportProgress progress, Problem refusal) {
        return job.stay().noting(progress.undoing(refusal));
    }
}
