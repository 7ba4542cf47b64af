package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.KeyCustodian;
import dev.emm.onboarding.core.keys.KeyProber;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Unenrols, and then hands the versions to the custodian. Google's success lets them be destroyed. An end that is only
 * inferred from refusals, or forced, lets them be disabled.
 */
@Component
class OffboardingWorkflow implements Workflow {

    /** Google may take a moment to end what it has just unenrolled. */
    private static final int ATTEMPTS_BEFORE_BLOCKING = 3;

    private static final String WAYS_OUT =
            "The keys are kept. Ask again, or end the record without Google's word by force=true.";

    private final PlayEmmClient playEmm;
    private final KeyVault vault;
    private final KeyProber prober;
    private final VersionInventory inventory;
    private final KeyCustodian custodian;

    OffboardingWorkflow(
            PlayEmmClient playEmm,
            KeyVault vault,
            KeyProber prober,
            VersionInventory inventory,
            KeyCustodian custodian) {
        this.playEmm = playEmm;
        this.vault = vault;
        this.prober = prober;
        this.inventory = inventory;
        this.custodian = custodian;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.UNENROLLED);
    }

    // The quiet period lets a late version land before it is counted, and a late unenroll before any new enrolment.
    @Override
    public Mono<Change> step(Job job) {
        OffboardingProgress progress = job.work().progress(OffboardingProgress.class);
        if (progress.force()) {
            return job.whenQuiet(() -> custodian.releaseByForce(job.lease()).then(ended(job, true)));
        }
        if (progress.confirmed() || progress.refusal() != null) {
            return job.whenQuiet(() -> release(job, progress));
        }
        return progress.doubt() ? unenroll(job, progress) : job.whenQuiet(() -> unenroll(job, progress));
    }

    private Mono<Change> unenroll(Job job, OffboardingProgress before) {
        return inventory
                .count(job.enterprise())
                .delayUntil(versions ->
                        before.insisted() ? Mono.empty() : custodian.requireUpToDate(job.enterprise(), versions))
                .flatMap(versions -> job.attempt(
                        job.stay().withProgress(before.doubting()),
                        it -> it.stay().withProgress(before),
                        playEmm.unenroll(job.id()),
                        done -> Mono.just(job.enterprise()
                                .confirmUnenrollment(versions)
                                .withProgress(before.confirm())
                                .dueNow()),
                        refused -> refused(job, before, refused)));
    }

    /** Google also refuses when the enterprise is gone already. */
    private Mono<Change> refused(Job job, OffboardingProgress progress, Outcome.Refused<Boolean> refusal) {
        boolean mayHaveLanded = progress.doubt() || job.enterprise().ledger().unenrolledThrough() != null;
        Rejections rejections = progress.rejections().plusOne(job.now());
        Mono<Change> blocked = Mono.defer(() -> job.whenQuiet(
                () -> Mono.just(job.stay().blocked(refusal.problem().advising(WAYS_OUT)))));
        return Mono.justOrEmpty(job.enterprise().account())
                .flatMap(vault::prove)
                .flatMap(proof -> proof.fold(
                        proven -> hasLostAccess(job, proven),
                        rejected -> Mono.just(rejected.accountGone()),
                        missing -> Mono.just(mayHaveLanded)))
                .defaultIfEmpty(mayHaveLanded)
                .filter(seemsGone -> seemsGone || job.enterprise().ledger().unenrolledThrough() != null)
                .map(seemsGone -> rejections.areConvincing()
                        ? job.stay().withProgress(progress.infer(refusal.problem()))
                        : job.retry(job.stay().withProgress(progress.with(rejections)), refusal))
                .switchIfEmpty(blocked);
    }

    /** An admin's own account outlives the enrolment, but no longer reads. */
    private Mono<Boolean> hasLostAccess(Job job, Proof.Proven key) {
        return job.enterprise().wasReadBy(key.account().email())
                ? prober.read(job.id(), key).hasElement().map(reads -> !reads)
                : Mono.just(false);
    }

    private Mono<Change> release(Job job, OffboardingProgress progress) {
        return custodian.release(job.lease()).then(ended(job, false)).onErrorResume(ProblemException.class, error -> {
            if (!ProblemException.isFinal(error)) {
                return Mono.error(error);
            }
            Problem refusal = progress.refusal();
            if (refusal != null) {
                return Mono.just(job.stay()
                        .blocked(refusal.advising(error.problem().detail()).advising(WAYS_OUT)));
            }
            return job.work().attempts() < ATTEMPTS_BEFORE_BLOCKING
                    ? error.problem().as(ProblemType.UNAVAILABLE).toError()
                    : Mono.just(job.stay().blocked(error.problem().advising(WAYS_OUT)));
        });
    }

    private static Mono<Change> ended(Job job, boolean forced) {
        return Mono.fromSupplier(() -> job.enterprise().unenroll(forced).done());
    }
}
