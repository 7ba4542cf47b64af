package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Binding;
import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Findings;
import dev.emm.onboarding.core.keys.KeyAction.ActionKind;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.KeyRules;
import dev.emm.onboarding.core.keys.Reconciler;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.problem.TracedLog;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import dev.emm.onboarding.core.work.Workflow;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Unenrols and ends the record. Only a deliberate end disables versions: Google's success, or {@code force}. An end that
 * is inferred from refusals leaves them as they are. The work may come from an old backup, so it asks Google afresh
 * before each step that matters.
 */
@Component
class OffboardingWorkflow implements Workflow {

    private static final Logger log = LoggerFactory.getLogger(OffboardingWorkflow.class);
    private static final int RETRIES_UNDER_FORCE = 3;
    private static final String WAYS_OUT =
            "The keys are kept. Ask again, or end the record without Google's word by force=true.";
    private static final Problem OVERDUE = ProblemType.OUT_OF_ORDER.because(
            "The offboarding is held, because it has been overdue for long, as in an old backup, and the customer may have come back."
                    + " Ask again, or adopt its key.");
    private static final Problem LAG = ProblemType.UNAVAILABLE.because(
            "Google confirmed unenroll, and still authorizes a stored key. The work waits for that to end.");
    private static final Problem STILL_AUTHORIZED = ProblemType.OUT_OF_ORDER.because(
            "Google confirmed unenroll, but a stored key is still authorized, so the customer may have come back."
                    + " The keys stay enabled. Adopt the key with alreadyBound=true, or ask again.");

    private final PlayEmmClient playEmm;
    private final Reconciler reconciler;
    private final EnrollmentProber enrollment;
    private final VersionDisabler disabler;

    OffboardingWorkflow(
            PlayEmmClient playEmm, Reconciler reconciler, EnrollmentProber enrollment, VersionDisabler disabler) {
        this.playEmm = playEmm;
        this.reconciler = reconciler;
        this.enrollment = enrollment;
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
        if (job.isOverdue()) {
            return Mono.just(job.update().blocked(OVERDUE));
        }
        if (progress.force()) {
            return job.whenQuiet(() -> endByForce(job));
        }
        if (progress.confirmed() && job.enterprise().binding().unenrolledThrough() != null) {
            return job.whenQuiet(() -> end(job, progress));
        }
        return progress.doubt() ? unenroll(job, progress) : job.whenQuiet(() -> unenroll(job, progress));
    }

    private Mono<Change> unenroll(Job job, OffboardingProgress before) {
        return reconciler
                .gather(job.enterprise(), Trigger.CHECK)
                .flatMap(found -> holdForNewerKey(job, before, found)
                        .switchIfEmpty(Mono.defer(
                                () -> send(job, before, found.newest().number()))))
                .switchIfEmpty(Mono.defer(() -> send(job, before, 0)));
    }

    private Mono<Change> send(Job job, OffboardingProgress before, int versions) {
        return job.attempt(
                job.update().withProgress(before.doubting()),
                it -> it.update().withProgress(before),
                playEmm.unenroll(job.id()),
                done -> Mono.just(job.enterprise()
                        .confirmUnenrollment(versions)
                        .withProgress(before.confirm())
                        .dueNow()),
                refused -> hasEnded(job.enterprise(), before.doubt() || before.confirmed())
                        .flatMap(ended -> ended ? infer(job, before, refused) : block(job, refused.problem())));
    }

    /** Empty if there is no such key, or if the caller has been told of it and has asked again. */
    private Mono<Change> holdForNewerKey(Job job, OffboardingProgress progress, Findings found) {
        return Mono.just(found)
                .filter(it -> !progress.warned())
                .flatMap(it -> reconciler.decide(it, KeyRules::findNewerKey))
                .filter(action -> action.is(ActionKind.REPORT))
                .map(newer -> job.update()
                        .withProgress(progress.warn())
                        .blocked(ProblemType.OUT_OF_ORDER
                                .because("%s is newer than the record, and is authorized."
                                        .formatted(newer.key().version()))
                                .advising("Adopt it with alreadyBound=true, or ask again to unenrol all the same.")));
    }

    /** The master account is asked last, so that its list is a control for all the answers before. */
    private Mono<Boolean> hasEnded(Enterprise enterprise, boolean doubt) {
        return reconciler
                .gather(enterprise, Trigger.CHECK)
                .filterWhen(found -> hasAuthorizedKey(found).map(any -> !any))
                .flatMap(reconciler::checkRecordedKey)
                .zipWhen(
                        facts -> enrollment.lookFor(enterprise),
                        (facts, master) -> EndRule.hasEnded(facts.record(), facts.recordedState(), master, doubt))
                .defaultIfEmpty(false);
    }

    private Mono<Boolean> hasAuthorizedKey(Findings found) {
        return reconciler.decide(found, KeyRules::findAuthorizedKey).map(action -> action.is(ActionKind.REPORT));
    }

    private Mono<Change> infer(Job job, OffboardingProgress progress, Outcome.Refused<Boolean> refusal) {
        Rejections rejections = progress.rejections().plusOne(job.now());
        return rejections.areConvincing()
                ? job.whenQuiet(() -> disableAndEnd(job))
                : Mono.just(job.retry(job.update().withProgress(progress.with(rejections)), refusal));
    }

    private static Mono<Change> block(Job job, Problem refusal) {
        return job.whenQuiet(() -> Mono.just(job.update().blocked(refusal.advising(WAYS_OUT))));
    }

    /** Authorization may outlast an unenrolment for a while. If it lasts, the customer has returned with the same account. */
    private Mono<Change> end(Job job, OffboardingProgress progress) {
        return reconciler
                .gather(job.enterprise(), Trigger.CHECK)
                .filterWhen(this::hasAuthorizedKey)
                .map(found -> progress.rejections().plusOne(job.now()))
                .map(looks -> job.isOutOfPatience(looks)
                        ? job.update().blocked(STILL_AUTHORIZED)
                        : job.waitOutLag(job.update().withProgress(progress.with(looks)), looks, LAG))
                .switchIfEmpty(Mono.defer(() -> disableAndEnd(job)));
    }

    private Mono<Change> disableAndEnd(Job job) {
        Binding binding = job.enterprise().binding();
        Mono<Void> disabling =
                binding.isUnenrolledAt(1) ? disabler.disable(job, binding::isUnenrolledAt) : Mono.empty();
        return disabling.then(
                Mono.fromSupplier(() -> job.enterprise().unenroll(false).done()));
    }

    /** Nothing may keep the record from ending, so a failure is retried only a few times. */
    private Mono<Change> endByForce(Job job) {
        boolean lastTry = job.work().failing() != null && job.work().attempts() >= RETRIES_UNDER_FORCE;
        boolean confirmed = job.enterprise().binding().unenrolledThrough() != null;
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
