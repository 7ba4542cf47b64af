package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Change;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Fence;
import dev.emm.onboarding.core.enterprise.Lease;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.http.SendCondition;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.UUID;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * A lease that this replica has claimed. The database decides whether a write is in time. For calls to Google, which
 * no fence can stop, the lease is also timed here, from before it was asked for, so that it is never overestimated.
 */
final class HeldLease implements Lease {

    private static final Duration COMMIT_RETRY = Duration.ofMillis(200);

    private final UUID id;
    private final UUID workId;
    private final LeaseRepository leases;
    private final EnterpriseRepository enterprises;
    private final WorkTiming timing;

    private volatile Enterprise enterprise;
    private volatile long readAtNanos = System.nanoTime();
    private volatile long renewedAtNanos;
    private volatile boolean unsettled;
    private volatile boolean handedBack;

    HeldLease(
            LeaseRepository.Claim claim, LeaseRepository leases, EnterpriseRepository enterprises, WorkTiming timing) {
        this.id = claim.leaseId();
        this.enterprise = claim.enterprise();
        this.workId = claim.enterprise().requireWork().id();
        this.renewedAtNanos = claim.askedAtNanos();
        this.leases = leases;
        this.enterprises = enterprises;
        this.timing = timing;
    }

    Enterprise enterprise() {
        return enterprise;
    }

    /** Rides out a short outage. A repeat of a commit that did land finds a newer revision, and writes nothing. */
    @Override
    public Mono<Void> commit(Change change) {
        return Mono.defer(() -> {
                    long askedAt = System.nanoTime();
                    var fence = new Fence(id, change.goesOn() ? timing.lease() : Duration.ZERO, owedQuiet());
                    return enterprises.save(change, fence).doOnNext(saved -> committed(saved, fence, askedAt));
                })
                .transform(this::retryWrite);
    }

    // A call may wait a whole time-out for its connection, so that much of the lease must remain.
    private Mono<Void> confirm() {
        return Mono.defer(() -> remaining().compareTo(timing.timeout()) > 0 ? Mono.empty() : renew());
    }

    @Override
    public <T> Mono<Outcome<T>> send(Mono<Outcome<T>> call) {
        var stillHeld = new SendCondition(() -> !hasRunOut());
        return confirm().then(sendAnyway(call).contextWrite(it -> it.put(SendCondition.class, stillHeld)));
    }

    /** Makes the call even if the lease is lost, and takes note of an unknown outcome. */
    <T> Mono<Outcome<T>> sendAnyway(Mono<Outcome<T>> call) {
        return call.doOnNext(outcome -> {
            if (outcome instanceof Outcome.Unknown) {
                unsettled = true;
            }
        });
    }

    Mono<Void> renew() {
        return Mono.defer(() -> {
                    long askedAt = System.nanoTime();
                    return leases.renew(enterprise.id(), id, workId).doOnNext(renewed -> renewedAtNanos = askedAt);
                })
                .transform(this::retryWrite);
    }

    /** A lease that has run out by this clock is left to run out by the database's, so that its successor starts a quiet period. */
    Mono<Void> handBack() {
        return Mono.defer(
                () -> handedBack || hasRunOut() ? Mono.empty() : leases.handBack(enterprise.id(), id, owedQuiet()));
    }

    boolean isHandedBack() {
        return handedBack;
    }

    Instant now() {
        // PostgreSQL keeps microseconds, and a time must read back as it was written.
        return enterprise.readAt().plusNanos(System.nanoTime() - readAtNanos).truncatedTo(ChronoUnit.MICROS);
    }

    Instant quietUntil() {
        return unsettled ? now().plus(timing.quiet()) : enterprise.stamp().quietUntil();
    }

    private void committed(Enterprise saved, Fence fence, long askedAt) {
        enterprise = saved;
        readAtNanos = System.nanoTime();
        renewedAtNanos = askedAt;
        unsettled = false;
        handedBack = fence.renewal().isZero();
    }

    private Duration owedQuiet() {
        return unsettled ? timing.quiet() : Duration.ZERO;
    }

    private Duration remaining() {
        return timing.lease().minusNanos(System.nanoTime() - renewedAtNanos);
    }

    private boolean hasRunOut() {
        return remaining().isNegative();
    }

    private Mono<Void> retryWrite(Mono<?> write) {
        return write.retryWhen(Retry.fixedDelay(Long.MAX_VALUE, COMMIT_RETRY)
                        .filter(error -> ProblemException.isUnavailable(error) && !hasRunOut()))
                .onErrorComplete(ProblemException::isUnavailable)
                .switchIfEmpty(Mono.error(LeaseLostException::new))
                .then();
    }
}
