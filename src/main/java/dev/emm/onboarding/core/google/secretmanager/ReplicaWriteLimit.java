package dev.emm.onboarding.core.google.secretmanager;

import static com.google.common.collect.Comparators.max;

import io.github.bucket4j.Bucket;
import io.github.bucket4j.local.SynchronizationStrategy;
import java.time.Duration;
import java.time.Instant;

/** The limit on this replica's own writes: a token bucket in memory. */
final class ReplicaWriteLimit {

    private final Bucket bucket;
    private final int burst;
    private final Duration perWrite;
    private Instant queueEnd = Instant.MIN;

    ReplicaWriteLimit(int perMinute) {
        // A minute can see a full burst and a minute's refill. The margin is for writes that lag behind their permits.
        this.burst = Math.max(2, perMinute / 40);
        int refill = perMinute - burst - perMinute / 64;
        this.perWrite = Duration.ofMinutes(1).dividedBy(refill);
        this.bucket = Bucket.builder()
                .addLimit(limit -> limit.capacity(burst).refillGreedy(refill, Duration.ofMinutes(1)))
                .withNanosecondPrecision()
                .withSynchronizationStrategy(SynchronizationStrategy.NONE)
                .build();
    }

    synchronized Reservation reserve(int writes, Duration longestWait) {
        Instant now = Instant.now();
        Duration wait = Duration.ofNanos(bucket.estimateAbilityToConsume(writes).getNanosToWaitForRefill());
        if (wait.compareTo(longestWait) <= 0) {
            return new Reservation(true, now, now.plusNanos(bucket.consumeIgnoringRateLimits(writes)));
        }
        Instant firstChance = now.plus(wait).minus(longestWait.dividedBy(2));
        queueEnd = max(queueEnd.plus(perWrite.multipliedBy(writes)), firstChance);
        return new Reservation(false, now, queueEnd);
    }

    synchronized boolean reserveIfIdle() {
        return queueEnd.isBefore(Instant.now()) && bucket.getAvailableTokens() == burst && bucket.tryConsume(1);
    }
}
