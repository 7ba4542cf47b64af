package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyProber;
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
    private final KeyProber prober;

    RebindAccountStep(PlayEmmClient playEmm, KeyVault vault, KeyProber prober) {
        this.playEmm = playEmm;
        this.vault = vault;
        this.prober = prober;
    }

    Mono<Change> run(Job job, ImportProgress before, Proof.Proven proof) {
        return job.attempt(
                job.stay().withProgress(before.rebinding(true)),
                it -> it.stay().withProgress(before.rebinding(before.doubt())),
                playEmm.setAccount(job.id(), proof.account().email()),
                done -> prober.noteIfItReads(
                        proof, before.switchTo(job.enterprise(), proof.account(), Ledger.Basis.SET)),
                refused -> refused(job, before, proof, refused.problem()));
    }

    /** Google may refuse because the account is bound already, by an earlier try or as the current one. */
    private Mono<Change> refused(Job job, ImportProgress before, Proof.Proven proof, Problem refusal) {
        boolean sameAccount =
                job.enterprise().requireAccount().isOf(proof.account().email());
        Mono<Profile> boundAnyway = before.doubt() || sameAccount ? prober.read(job.id(), proof) : Mono.empty();
        return boundAnyway
                .map(profile -> before.switchTo(job.enterprise(), proof.account(), Ledger.Basis.READ)
                        .readAs(profile))
                .switchIfEmpty(Mono.defer(() -> before.doubt()
                        ? job.whenQuiet(() -> settleDoubt(job, before, refusal))
                        : Mono.just(job.stay().withProgress(before.undoing(refusal)))));
    }

    /** If the current key still reads, no earlier {@code setAccount} has landed. */
    private Mono<Change> settleDoubt(Job job, ImportProgress before, Problem refusal) {
        return vault.recheck(job.enterprise().requireAccount())
                .ofType(Proof.Proven.class)
                .flatMap(current -> prober.read(job.id(), current))
                .map(profile -> job.stay()
                        .readAs(profile)
                        .withLedger(it -> it.withBindingInDoubt(false))
                        .withProgress(before.rebinding(false).undoing(refusal)))
                .switchIfEmpty(Mono.fromSupplier(() -> job.stay().withProgress(before.undoing(refusal))));
    }
}
