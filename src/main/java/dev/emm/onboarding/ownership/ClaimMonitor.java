package dev.emm.onboarding.ownership;

import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.ServiceGate;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Keeps the {@link ServiceGate} open while the database holds the claim. It reads the database at each poll, because
 * that can be lost or recovered under a running replica. It asks Secret Manager only if the database has no claim.
 */
@Component
class ClaimMonitor implements PeriodicTask {

    private static final Logger log = LoggerFactory.getLogger(ClaimMonitor.class);

    private final PrefixClaim claim;
    private final OwnershipGuard guard;
    private final ServiceGate gate;
    private final Duration poll;

    /** Why the claim could not be made; empty once it is. It is cached, to spare the quota of the prefix's owner. */
    private final Mono<String> refusal;

    ClaimMonitor(PrefixClaim claim, OwnershipGuard guard, ServiceGate gate, WorkSettings work) {
        this.claim = claim;
        this.guard = guard;
        this.gate = gate;
        this.poll = work.poll();
        this.refusal = Mono.defer(claim::acquire)
                .flatMap(ClaimMonitor::refusalFor)
                .cache(refused -> work.retryMax(), failed -> poll.multipliedBy(5), () -> Duration.ZERO)
                .onErrorResume(
                        ProblemException.class,
                        error -> Mono.just(
                                "The service has not been able to claim its prefix yet. " + error.getMessage()));
    }

    /** The first attempt is part of the start, so that a replica which holds the claim is ready at once. */
    @EventListener(ApplicationStartedEvent.class)
    @Order(Ordered.HIGHEST_PRECEDENCE)
    void start() {
        run().onErrorComplete(ProblemException.class).then().block();
    }

    @Override
    public Duration period() {
        return poll;
    }

    @Override
    public boolean needsOpenGate() {
        return false;
    }

    /** If the database cannot be reached, the gate stays as it is. */
    @Override
    public Mono<Boolean> run() {
        return claim.remembered()
                .map(ClaimMonitor::refusalFor)
                .defaultIfEmpty(refusal)
                .flatMap(reason -> reason)
                .doOnNext(this::close)
                .switchIfEmpty(guard.refresh().then(Mono.fromRunnable(this::open)))
                .thenReturn(false);
    }

    private void close(String reason) {
        if (gate.close(reason)) {
            log.warn("This replica is not ready. {}", reason);
        }
    }

    private void open() {
        if (gate.open()) {
            log.info(ClaimStatus.HELD.explanation());
        }
    }

    private static Mono<String> refusalFor(ClaimStatus status) {
        return status == ClaimStatus.HELD ? Mono.empty() : Mono.just(status.explanation());
    }
}
