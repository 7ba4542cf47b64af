package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.work.Polling;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Keeps the service within Secret Manager's write quota, in any minute: by this replica's own limit, and by the one
 * that all replicas share, if it is set. Work that finds no permit is told when to come back, each in turn, so that
 * waiting work takes no memory here and comes back at the quota's rate.
 */
@Component
public class WriteQuota {

    private static final Duration SHORT_WAIT = Duration.ofSeconds(2);
    private static final Duration ANY_WAIT = Duration.ofDays(1);
    private static final Problem EXHAUSTED =
            ProblemType.UNAVAILABLE.because("Secret Manager's write quota is used up for the moment.");

    private final ReplicaWriteLimit own;
    private final @Nullable SharedWriteLimit shared;
    private final boolean ownIsLower;

    WriteQuota(SecretsSettings settings, Database database) {
        Integer forAll = settings.sharedWritesPerMinute();
        this.own = new ReplicaWriteLimit(settings.replicaWritesPerMinute());
        this.shared = forAll == null ? null : new SharedWriteLimit(database, forAll);
        this.ownIsLower = forAll == null || settings.replicaWritesPerMinute() < forAll;
    }

    /** A permit for so many writes. Fails with the time to come back if it is not granted soon. */
    public Mono<WritePermit> reserve(int writes) {
        return acquire(writes, SHORT_WAIT).then(Mono.fromSupplier(() -> new WritePermit(this, writes)));
    }

    /** A permit for one write that can wait. It is granted only while nobody else wants the quota. */
    public Mono<WritePermit> reserveSpare() {
        return Mono.fromSupplier(() -> !ownIsLower || own.reserveIfIdle())
                .filter(idle -> idle)
                .filterWhen(idle -> shared == null ? Mono.just(true) : shared.reserveIfIdle())
                .map(idle -> new WritePermit(this, 1))
                .transform(attempt -> Polling.forUpTo(SHORT_WAIT, attempt))
                .switchIfEmpty(Mono.error(() -> ProblemException.plannedWait(EXHAUSTED, SHORT_WAIT)));
    }

    /**
     * Waits its turn however long the queue is: for a key that exists only in memory. Without the database, this
     * replica's own limit sets the pace, so that the key is still written.
     */
    Mono<Void> await() {
        return acquire(1, ANY_WAIT).onErrorResume(ProblemException::isUnavailable, outage -> acquireOwn(1, ANY_WAIT));
    }

    /** Counts a write. It waits only if the last minute has seen the whole shared quota. */
    Mono<Void> log() {
        return shared == null
                ? Mono.empty()
                : shared.logWrite()
                        .onErrorComplete(ProblemException::isUnavailable)
                        .flatMap(WriteQuota::waitFor);
    }

    // This replica's limit applies only if it is the lower one. The shared limit is asked last, so that no further
    // wait disturbs the even spacing of its permits.
    private Mono<Void> acquire(int writes, Duration longestWait) {
        Mono<Void> ownTurn = ownIsLower ? acquireOwn(writes, longestWait) : Mono.empty();
        return shared == null
                ? ownTurn
                : ownTurn.then(shared.reserve(writes, longestWait)).flatMap(WriteQuota::waitFor);
    }

    private Mono<Void> acquireOwn(int writes, Duration longestWait) {
        return Mono.defer(() -> waitFor(own.reserve(writes, longestWait)));
    }

    private static Mono<Void> waitFor(Reservation reservation) {
        Duration delay = reservation.delay();
        if (!reservation.granted()) {
            return Mono.error(ProblemException.plannedWait(EXHAUSTED, delay));
        }
        return delay.isZero() ? Mono.empty() : Mono.delay(delay).then();
    }
}
