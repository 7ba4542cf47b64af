package dev.emm.onboarding.core.work;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Takes work in, and finds the work that is due. The replica that accepts a request starts on it at once; polling is
 * for work that waited or was abandoned.
 */
@Component
public class WorkDispatcher implements PeriodicTask {

    private static final Problem INTERRUPTED =
            ProblemType.UNAVAILABLE.because("The request was interrupted. Send it again.");

    private final AtomicLong finished = new AtomicLong();
    private final BackgroundTasks background;
    private final EnterpriseRepository enterprises;
    private final LeaseRepository leases;
    private final ChangeGuard guard;
    private final JobRunner runner;
    private final JobExecutor executor;
    private final WorkSettings settings;

    WorkDispatcher(
            EnterpriseRepository enterprises,
            LeaseRepository leases,
            ChangeGuard guard,
            JobRunner runner,
            JobExecutor executor,
            BackgroundTasks background,
            WorkSettings settings) {
        this.background = background;
        this.enterprises = enterprises;
        this.leases = leases;
        this.guard = guard;
        this.runner = runner;
        this.executor = executor;
        this.settings = settings;
    }

    /**
     * Decides on a request, saves the decision and starts its work. If another write comes between, it decides again.
     *
     * @param decision the change that starts the work; or nothing, to join running work or leave all as it is; or it
     *     throws a {@link ProblemException}
     */
    public Mono<Enterprise> submit(EnterpriseId id, Origin origin, Function<Enterprise, Optional<Change>> decision) {
        return enterprises
                .get(id)
                .flatMap(enterprise -> enterprise.workBy(origin).isPresent()
                        ? Mono.just(enterprise)
                        : decision.apply(enterprise)
                                .map(change -> {
                                    guard.requireChangeable(enterprise);
                                    return saveAndStart(change);
                                })
                                .orElse(Mono.just(enterprise)))
                .repeatWhenEmpty(Function.identity());
    }

    /** Starts on work that was just saved, as soon as there is room. */
    public void start(Enterprise saved) {
        executor.runInTurn(run(leases.claimNew(saved), job -> Mono.empty()));
    }

    /**
     * Saves new work whose first step needs something that only this request has in memory, and runs that step here.
     *
     * @return the enterprise once the step is committed, or the step's problem; empty if another write came first
     */
    public Mono<Enterprise> startWith(Change start, Function<Job, Mono<Change>> firstStep) {
        var result = new CompletableFuture<Enterprise>();
        var failure = new AtomicReference<>(INTERRUPTED.toException());
        Function<Job, Mono<Void>> opening = job -> firstStep
                .apply(job)
                .flatMap(job.lease()::commit)
                .doOnSuccess(none -> result.complete(job.enterprise()))
                .doOnError(ProblemException.class, failure::set);
        // Not due for a lease, so that no poll takes the work from this replica.
        return leases.saveAndClaim(start.dueAt(start.result().readAt().plus(settings.lease())))
                .flatMap(started -> {
                    executor.runNow(run(claimOnceLetGo(started), opening)
                            .doFinally(end -> result.completeExceptionally(requireNonNull(failure.get()))));
                    return Mono.fromFuture(result);
                });
    }

    @Override
    public Duration period() {
        return settings.poll();
    }

    @Override
    public Mono<Boolean> run() {
        return executor.lend(LeaseRepository.BATCH, this::startDue).defaultIfEmpty(true);
    }

    /** Whether more may be due. */
    private Mono<Boolean> startDue(int most) {
        return leases.claimDue(most).map(claims -> {
            claims.forEach(claim -> executor.runNow(runner.run(claim, job -> Mono.empty())
                    .doOnNext(this::keepUp)
                    .then()));
            return claims.size() == most;
        });
    }

    /**
     * Polls are paced, so that a backlog of work that only waits again costs little. Work that gets finished earns
     * twice its number of further claims, so a backlog that can move does so at full speed.
     */
    private void keepUp(Enterprise afterRun) {
        if (afterRun.isAtRest() && finished.incrementAndGet() % (LeaseRepository.BATCH / 2) == 0) {
            background.launch(Mono.defer(this::run));
        }
    }

    /** The work that was replaced may be in the middle of a step. */
    private Mono<List<LeaseRepository.Claim>> claimOnceLetGo(LeaseRepository.Started started) {
        return started.claims().isEmpty()
                ? Polling.forUpTo(
                        Duration.ofSeconds(2),
                        leases.claimNew(started.enterprise()).filter(claims -> !claims.isEmpty()))
                : Mono.just(started.claims());
    }

    /** Saves new work and starts on it. Empty if another write came first. */
    public Mono<Enterprise> saveAndStart(Change change) {
        // A lease must not run while its job waits for a slot, so the claim rides with the write only if there is room.
        Mono<Enterprise> claiming = leases.saveAndClaim(change)
                .doOnNext(started -> {
                    if (started.claims().isEmpty()) {
                        start(started.enterprise());
                    } else {
                        executor.runNow(run(Mono.just(started.claims()), job -> Mono.empty()));
                    }
                })
                .map(LeaseRepository.Started::enterprise);
        return executor.reserving(
                claiming, Mono.defer(() -> enterprises.save(change)).doOnNext(this::start));
    }

    private Mono<Void> run(Mono<List<LeaseRepository.Claim>> claims, Function<Job, Mono<Void>> opening) {
        return claims.flatMapIterable(Function.identity())
                .flatMap(claim -> runner.run(claim, opening))
                .then();
    }
}
