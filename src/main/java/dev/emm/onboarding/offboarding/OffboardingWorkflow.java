package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Unenrols, and destroys the versions once that is confirmed. By force, it asks Google nothing and only disables them. */
@Component
class OffboardingWorkflow implements Workflow {

    private final PlayEmmClient playEmm;
    private final KeyVault vault;
    private final KeyCustodian custodian;

    OffboardingWorkflow(PlayEmmClient playEmm, KeyVault vault, KeyCustodian custodian) {
        this.playEmm = playEmm;
        this.vault = vault;
        this.custodian = custodian;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.UNENROLLED);
    }

    @Override
    public Mono<Change> step(Job job) {
        OffboardingProgress progress = job.work().progress(OffboardingProgress.class);
        // Keeping quiet lets a late version land before the sweep, and a late unenroll before any new enrolment.
        return progress.confirmed() || progress.force()
                ? job.whenQuiet(() -> end(job, progress.force()))
                : unenroll(job, progress);
    }

    private Mono<Change> unenroll(Job job, OffboardingProgress before) {
        return job.lease()
                .commit(job.stay().noting(before.doubting()))
                .then(job.lease().send(playEmm.unenroll(job.id())))
                .flatMap(outcome -> {
                    if (outcome instanceof Outcome.Refused<Boolean> refused) {
                        return job.lease()
                                .commit(job.stay().noting(before))
                                .then(Mono.defer(() -> refused(job, before, refused)));
                    }
                    if (outcome instanceof Outcome.Failed<Boolean> failed) {
                        boolean unknown = outcome instanceof Outcome.Unknown;
                        return Mono.just(job.retry(job.stay().noting(unknown ? before.doubting() : before), failed));
                    }
                    return Mono.just(job.stay().noting(before.confirm()));
                });
    }

    /** Google also refuses when the enterprise is gone already. Then it has deleted the account, and our key is dead. */
    private Mono<Change> refused(Job job, OffboardingProgress progress, Outcome.Refused<Boolean> refusal) {
        Problem blocking = refusal.problem()
                .advising("The keys are kept. Ask again, or end the record without Google's word by force=true.");
        Supplier<Change> withoutKey = () -> progress.doubt()
                ? job.stay().noting(progress.confirm())
                : job.stay().blocked(blocking);
        return Mono.justOrEmpty(job.enterprise().account())
                .flatMap(vault::prove)
                .filter(proof -> !(proof instanceof Proof.Missing))
                .flatMap(proof -> proof instanceof Proof.Rejected
                        ? Mono.just(rejected(job, progress, refusal))
                        : job.whenQuiet(() -> Mono.just(job.stay().blocked(blocking))))
                .switchIfEmpty(Mono.fromSupplier(withoutKey));
    }

    private static Change rejected(Job job, OffboardingProgress progress, Outcome.Refused<Boolean> refusal) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return rejections.areConvincing()
                ? job.stay().noting(progress.confirm())
                : job.retry(job.stay().noting(progress.with(rejections)), refusal);
    }

    private Mono<Change> end(Job job, boolean force) {
        Mono<Void> sweep = force ? custodian.disableAll(job.lease()) : custodian.destroyAll(job.lease());
        return sweep.then(
                Mono.fromSupplier(() -> job.enterprise().unenroll(force).done()));
    }
}
