package dev.emm.onboarding.core.work;

import static com.google.common.collect.Comparators.max;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Lease;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.SendGuard;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** What a {@link Workflow} sees of its work: the lease, and the ways to wait. */
public final class Job {

    private static final Problem QUIET_PERIOD = ProblemType.OUTCOME_UNKNOWN.because(
            "An earlier request may still reach Google. The work goes on by itself once that is ruled out.");
    private static final Problem KEY_NOT_READY =
            ProblemType.KEY_NOT_READY.because("Google does not accept the new key yet.");

    private final HeldLease lease;
    private final WorkTiming timing;

    Job(HeldLease lease, WorkTiming timing) {
        this.lease = lease;
        this.timing = timing;
    }

    public Lease lease() {
        return lease;
    }

    /** The enterprise as of the last commit. Ask again after each one. */
    public Enterprise enterprise() {
        return lease.enterprise();
    }

    public EnterpriseId id() {
        return enterprise().id();
    }

    public Work work() {
        return enterprise().requireWork();
    }

    /** The time, by the database's clock. */
    public Instant now() {
        return lease.now();
    }

    /** A change that leaves the state as it is. */
    public Change update() {
        return enterprise().update();
    }

    /** Takes the step only if no request with an unknown outcome can still land, and waits for that otherwise. */
    public Mono<Change> whenQuiet(Supplier<Mono<Change>> step) {
        Instant quietUntil = lease.quietUntil();
        return quietUntil.isAfter(now())
                ? Mono.just(update().retryAt(quietUntil, QUIET_PERIOD, work().failing()))
                : step.get();
    }

    /**
     * Makes a call that may change something at Google. The intent is committed first and assumes that the call lands,
     * so a crash leaves the same record as a lost reply. Only a definite answer takes it back.
     *
     * @param undo takes the intent back. After a refusal it is committed before {@code refused} is asked.
     */
    public <T> Mono<Change> attempt(
            Change intent,
            Function<Enterprise, Change> undo,
            Mono<Outcome<T>> call,
            Function<T, Mono<Change>> done,
            Function<Outcome.Refused<T>, Mono<Change>> refused) {
        return lease.commit(intent)
                .then(lease.send(call))
                .flatMap(outcome -> outcome.fold(
                        done,
                        notDone -> Mono.just(retry(undo.apply(enterprise()), notDone)),
                        refusal ->
                                lease.commit(undo.apply(enterprise())).then(Mono.defer(() -> refused.apply(refusal))),
                        unknown -> Mono.just(retry(update(), unknown))));
    }

    /** Backs off, for at least as long as Google asked. */
    public Change retry(Change change, Outcome.Failed<?> outcome) {
        Duration asked = outcome.fold(
                done -> Duration.ZERO, Outcome.NotDone::retryAfter, refused -> Duration.ZERO, unknown -> Duration.ZERO);
        return retry(change, new ProblemException(outcome.problem(), asked));
    }

    Change retry(Change change, ProblemException error) {
        Duration pause = max(timing.backOff(work().attempts()), error.retryAfter());
        return change.retryAt(now().plus(pause), error.problem(), failingAfter(error));
    }

    /** Waits for a rejected key, because a new one fails exactly as a dead one does. */
    public Change waitForKey(Change change, Rejections rejections) {
        return waitOutLag(change, rejections, KEY_NOT_READY);
    }

    /** Waits for an answer of Google's to catch up. Such a wait is no failure. */
    public Change waitOutLag(Change change, Rejections looks, Problem lag) {
        Duration pause = timing.keyPause(looks.count() - 1, looks.lasting(now()));
        return change.retryAt(now().plus(pause), lag, null);
    }

    public boolean isOutOfPatience(Rejections rejections) {
        return rejections.areConvincing() && rejections.lasting(now()).compareTo(timing.keyPatience()) >= 0;
    }

    /** Whether the work has been due for {@code emm.work.stall-after} with no replica on it, as in an old backup. */
    public boolean isOverdue() {
        return work().dueAt().plus(timing.stallAfter()).isBefore(now());
    }

    /** Whether Google may still be catching up with this key. */
    public boolean isNew(ServiceAccount key) {
        // A time in the future is from before the clock was put back.
        Instant since = key.issuedAt().isAfter(now()) ? work().startedAt() : key.issuedAt();
        return since.plus(timing.keyPatience()).isAfter(now());
    }

    /** Guards the write of a key that Google has handed out. That key exists only in memory, so a lost lease does not stop it. */
    public SendGuard evenWithoutLease() {
        return lease::sendAnyway;
    }

    /** Repeats such a write for {@code key-patience} at most, and shows the problem while the lease holds. */
    public Retry whileKeyIsInMemory() {
        Instant deadline = now().plus(timing.keyPatience());
        return Retry.from(failures -> failures.map(Retry.RetrySignal::copy).concatMap(signal -> {
            if (!(signal.failure() instanceof ProblemException failure) || now().isAfter(deadline)) {
                return Mono.error(signal.failure());
            }
            return lease.commit(update().retryAt(enterprise().readAt(), failure.problem(), failingAfter(failure)))
                    .onErrorComplete(LeaseLostException.class)
                    .then(Mono.delay(timing.backOff(signal.totalRetries())));
        }));
    }

    /** A planned wait neither starts the clock nor stops it: failures that alternate with such waits still stall. */
    private Work.@Nullable Failing failingAfter(ProblemException error) {
        Work.Failing soFar = work().failing();
        if (error.isPlannedWait() || error.problem().type() == ProblemType.KEY_NOT_READY) {
            return soFar;
        }
        Instant since = soFar == null ? now() : soFar.since();
        return new Work.Failing(since, !since.plus(timing.stallAfter()).isAfter(now()));
    }
}
