package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Walks through the one-way door. It takes a {@link Proof.Proven}, so it cannot be called without a fresh proof. */
@Component
class BindAccountStep {

    private final PlayEmmClient playEmm;
    private final Timer timeToBind;

    BindAccountStep(PlayEmmClient playEmm, MeterRegistry meters) {
        this.playEmm = playEmm;
        this.timeToBind = Timer.builder("emm.time.to.bind")
                .description("From accepting a request until its enterprise is bound")
                .register(meters);
    }

    Mono<Change> run(Job job, Proof.Proven proof) {
        boolean earlierMayHaveLanded = job.enterprise().mayBeBound();
        Change intent = job.enterprise()
                .beginBinding()
                .noting(ProvisioningProgress.of(job).with(Rejections.NONE));
        return job.lease()
                .commit(intent)
                .then(job.lease()
                        .send(playEmm.setAccount(job.id(), proof.account().email())))
                .flatMap(outcome -> {
                    if (outcome instanceof Outcome.Refused<Boolean> refused) {
                        return earlierMayHaveLanded
                                ? refusedRepeat(job, proof, refused.problem())
                                : Mono.just(job.enterprise().withdrawBinding().blocked(advise(refused.problem())));
                    }
                    if (outcome instanceof Outcome.Failed<Boolean> failed) {
                        boolean doubt = earlierMayHaveLanded || outcome instanceof Outcome.Unknown;
                        return Mono.just(job.retry(job.stay().mayBeBound(doubt), failed));
                    }
                    return Mono.just(bound(job));
                });
    }

    /** Google may refuse a repeat because the first try worked. Then the account can read its enterprise. */
    private Mono<Change> refusedRepeat(Job job, Proof.Proven proof, Problem refusal) {
        return playEmm.canRead(job.id(), proof.token())
                .flatMap(canRead -> canRead
                        ? Mono.just(bound(job))
                        : job.whenQuiet(() -> Mono.just(job.stay().blocked(advise(refusal)))));
    }

    private Change bound(Job job) {
        timeToBind.record(Duration.between(job.work().startedAt(), job.now()));
        Change bound = job.enterprise().bind();
        return ProvisioningWorkflow.needsTidying(job) ? bound : bound.done();
    }

    private static Problem advise(Problem refusal) {
        return refusal.advising("The key is kept. Ask again; or, if an account is bound already, import its key"
                + " with alreadyBound=true.");
    }
}
