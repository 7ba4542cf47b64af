package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import io.micrometer.observation.transport.Kind;
import io.micrometer.observation.transport.ReceiverContext;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Runs claimed work, step by step, until it ends, waits, is taken over, or the replica shuts down. */
@Component
class JobRunner {

    private static final Problem UNEXPECTED =
            ProblemType.INTERNAL_ERROR.because("A step failed. The log has the cause.");

    private final Workflows workflows;
    private final LeaseRepository leases;
    private final EnterpriseRepository enterprises;
    private final WorkTiming timing;
    private final BackgroundTasks background;
    private final WorkWatcher watcher;
    private final ObservationRegistry observations;

    JobRunner(
            Workflows workflows,
            LeaseRepository leases,
            EnterpriseRepository enterprises,
            WorkTiming timing,
            BackgroundTasks background,
            WorkWatcher watcher,
            ObservationRegistry observations) {
        this.workflows = workflows;
        this.leases = leases;
        this.enterprises = enterprises;
        this.timing = timing;
        this.background = background;
        this.watcher = watcher;
        this.observations = observations;
    }

    /**
     * Runs the claimed work as far as it goes now.
     *
     * @param opening runs under the lease before the first step, for a request that brings something in memory
     * @return the enterprise as this run leaves it
     */
    Mono<Enterprise> run(LeaseRepository.Claim claim, Function<Job, Mono<Void>> opening) {
        var lease = new HeldLease(claim, leases, enterprises, timing);
        var job = new Job(lease, timing);
        Mono<Void> steps = Mono.defer(
                        () -> attempt(job, Mono.defer(() -> workflows.step(job)).flatMap(lease::commit)))
                .repeat(() -> !lease.isHandedBack() && !background.isClosing())
                .then();
        Mono<Void> all = attempt(job, Mono.defer(() -> opening.apply(job)))
                .then(Mono.defer(() -> lease.isHandedBack() ? Mono.empty() : steps));
        return Heartbeat.during(all, timing.lease(), lease.renew())
                .then(Mono.fromRunnable(() -> watcher.notice(job.enterprise())))
                .then(JobLog.standing(job))
                .onErrorResume(error -> JobLog.failure(job, error).then(requestCheck(job)))
                .then(lease.handBack().onErrorComplete())
                .transform(run -> traced(job, run))
                .then(Mono.fromSupplier(job::enterprise));
    }

    /** A worker that could not commit may have stored a key that the record does not know. A health check finds it. */
    private Mono<Void> requestCheck(Job job) {
        return enterprises
                .requestCheck(job.id())
                .retryWhen(ProblemException.retryIfUnavailable(2))
                .onErrorComplete();
    }

    private static Mono<Void> attempt(Job job, Mono<Void> step) {
        return step.onErrorResume(error -> {
            if (error instanceof LeaseLostException) {
                return Mono.error(error);
            }
            return error instanceof ProblemException known
                    ? putOffOrBlock(job, known)
                    : JobLog.failure(job, error).then(putOffOrBlock(job, UNEXPECTED.toException()));
        });
    }

    private static Mono<Void> putOffOrBlock(Job job, ProblemException error) {
        Problem problem = error.problem();
        return job.lease()
                .commit(
                        problem.type().isRetryable()
                                ? job.retry(job.update(), error)
                                : job.update().blocked(problem));
    }

    /** Continues the trace of the request that started the work, whichever replica took it. */
    private Mono<Void> traced(Job job, Mono<Void> run) {
        var context = new ReceiverContext<Origin>(
                (origin, header) -> "traceparent".equals(header) ? origin.trace() : null, Kind.CONSUMER);
        context.setCarrier(job.work().origin());
        return Mono.using(
                () -> Observation.createNotStarted("emm.work.runs", () -> context, observations)
                        .contextualName("work toward " + job.work().goal())
                        .lowCardinalityKeyValue("goal", job.work().goal().name())
                        .highCardinalityKeyValue("enterprise", job.id().value())
                        .start(),
                observation -> run.contextWrite(it -> it.put(ObservationThreadLocalAccessor.KEY, observation)),
                Observation::stop);
    }
}
