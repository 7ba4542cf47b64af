package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.VersionContent;
import dev.emm.onboarding.core.keys.VersionInventory;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.problem.TracedLog;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Unenrols and ends the record. Only a deliberate end disables versions: Google's success, or {@code force}. An end that
 * is inferred from refusals leaves them as they are.
 */
@Component
class OffboardingWorkflow implements Workflow {

    private static final Logger log = LoggerFactory.getLogger(OffboardingWorkflow.class);
    private static final int RETRIES_UNDER_FORCE = 3;
    private static final String WAYS_OUT =
            "The keys are kept. Ask again, or end the record without Google's word by force=true.";

    private final PlayEmmClient playEmm;
    private final VersionInventory inventory;
    private final EndVerifier verifier;
    private final VersionDisabler disabler;

    OffboardingWorkflow(
            PlayEmmClient playEmm, VersionInventory inventory, EndVerifier verifier, VersionDisabler disabler) {
        this.playEmm = playEmm;
        this.inventory = inventory;
        this.verifier = verifier;
        this.disabler = disabler;
    }

    @Override
    public Set<Goal> goals() {
        return Set.of(Goal.UNENROLLED);
    }

    // The quiet period lets a late version land before it is counted, and a late unenroll before any new enrolment.
    @Override
    public Mono<Change> step(Job job) {
        OffboardingProgress progress = OffboardingProgress.of(job.work());
        if (progress.force()) {
            return job.whenQuiet(() -> endByForce(job));
        }
        if (progress.confirmed() && job.enterprise().ledger().unenrolledThrough() != null) {
            return job.whenQuiet(() -> end(job));
        }
        return progress.doubt() ? unenroll(job, progress) : job.whenQuiet(() -> unenroll(job, progress));
    }

    @Override
    public Optional<Change> afterRestore(Enterprise enterprise) {
        return Optional.of(
                enterprise
                        .stay()
                        .blocked(
                                ProblemType.OUT_OF_ORDER.because(
                                        "The offboarding is held after a restore, since the customer may have come back. Ask again, or adopt its key.")));
    }

    private Mono<Change> unenroll(Job job, OffboardingProgress before) {
        return inventory
                .survey(job.enterprise())
                .delayUntil(
                        survey -> before.insisted() ? Mono.empty() : verifier.requireUpToDate(job.enterprise(), survey))
                .flatMap(survey ->
                        survey.newestFirst().filter(VersionContent::exists).next())
                .map(VersionContent::number)
                .defaultIfEmpty(0)
                .flatMap(versions -> job.attempt(
                        job.stay().withProgress(before.doubting()),
                        it -> it.stay().withProgress(before),
                        playEmm.unenroll(job.id()),
                        done -> Mono.just(job.enterprise()
                                .confirmUnenrollment(versions)
                                .withProgress(before.confirm())
                                .dueNow()),
                        refused -> verifier.hasEnded(job.enterprise(), before.doubt() || before.confirmed())
                                .flatMap(
                                        ended -> ended ? infer(job, before, refused) : block(job, refused.problem()))));
    }

    private Mono<Change> infer(Job job, OffboardingProgress progress, Outcome.Refused<Boolean> refusal) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return rejections.areConvincing()
                ? job.whenQuiet(() -> end(job))
                : Mono.just(job.retry(job.stay().withProgress(progress.with(rejections)), refusal));
    }

    private static Mono<Change> block(Job job, Problem refusal) {
        return job.whenQuiet(() -> Mono.just(job.stay().blocked(refusal.advising(WAYS_OUT))));
    }

    private Mono<Change> end(Job job) {
        Ledger ledger = job.enterprise().ledger();
        Mono<Void> disabling = ledger.covers(1) ? disabler.disable(job, ledger::covers) : Mono.empty();
        return disabling.then(
                Mono.fromSupplier(() -> job.enterprise().unenroll(false).done()));
    }

    /** Nothing may keep the record from ending, so a failure is retried only a few times. */
    private Mono<Change> endByForce(Job job) {
        boolean lastTry = job.work().failing() != null && job.work().attempts() >= RETRIES_UNDER_FORCE;
        boolean confirmed = job.enterprise().ledger().unenrolledThrough() != null;
        return disabler.disable(job, version -> true)
                .onErrorResume(
                        ProblemException.class,
                        error -> lastTry && !error.isPlannedWait() ? warn(job, error.problem()) : Mono.error(error))
                .then(Mono.fromSupplier(
                        () -> job.enterprise().unenroll(!confirmed).done()));
    }

    private static Mono<Void> warn(Job job, Problem problem) {
        return TracedLog.log(() -> log.atWarn()
                .addKeyValue("enterprise", job.id().value())
                .log("The record ends by force, and some of its versions may still be enabled. {}", problem.detail()));
    }
}
