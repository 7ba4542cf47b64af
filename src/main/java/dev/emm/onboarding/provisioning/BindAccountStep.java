package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Sends {@code setAccount}, which cannot be undone. It takes a {@link Proof.Proven}, so it needs a fresh proof. */
@Component
class BindAccountStep {

    private final PlayEmmClient playEmm;
    private final KeyProber prober;
    private final Timer timeToBind;

    BindAccountStep(PlayEmmClient playEmm, KeyProber prober, MeterRegistry meters) {
        this.playEmm = playEmm;
        this.prober = prober;
        this.timeToBind = Timer.builder("emm.time.to.bind")
                .description("From accepting a request until its enterprise is bound")
                .register(meters);
    }

    Mono<Change> run(Job job, Proof.Proven proof) {
        boolean earlierMayHaveLanded = job.enterprise().mayBeBound();
        Change intent = job.enterprise()
                .beginBinding()
                .withProgress(ProvisioningProgress.of(job).with(Rejections.NONE));
        return job.attempt(
                intent,
                it -> it.discountSetAccount(earlierMayHaveLanded),
                playEmm.setAccount(job.id(), proof.account().email()),
                done -> accepted(job, proof),
                refused -> earlierMayHaveLanded
                        ? refusedRepeat(job, proof, refused.problem())
                        : Mono.just(job.enterprise().withdrawBinding().blocked(advise(refused.problem()))));
    }

    private Mono<Change> accepted(Job job, Proof.Proven proof) {
        return ProvisioningProgress.of(job).imported()
                ? prober.noteIfItReads(proof, bound(job, Ledger.Basis.SET))
                : Mono.just(bound(job, Ledger.Basis.MINTED));
    }

    /** Google may refuse a repeat because the first try worked. Then the account can read its enterprise. */
    private Mono<Change> refusedRepeat(Job job, Proof.Proven proof, Problem refusal) {
        Ledger.Basis basis = ProvisioningProgress.of(job).imported() ? Ledger.Basis.READ : Ledger.Basis.MINTED_AND_READ;
        return prober.read(job.id(), proof)
                .map(profile -> bound(job, basis).readAs(profile))
                .switchIfEmpty(Mono.defer(
                        () -> job.whenQuiet(() -> Mono.just(job.stay().blocked(advise(refusal))))));
    }

    private Change bound(Job job, Ledger.Basis basis) {
        timeToBind.record(Duration.between(job.work().startedAt(), job.now()));
        Change bound = job.enterprise().bind(basis);
        return ProvisioningWorkflow.needsTidying(job) ? bound : bound.done();
    }

    private static Problem advise(Problem refusal) {
        return refusal.advising("The key is kept. Ask again; or, if an account is bound already, import its key"
                + " with alreadyBound=true.");
    }
}
