package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import io.github.bucket4j.Bucket;
import io.github.bucket4j.local.SynchronizationStrategy;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Keeps this replica within its share of Secret Manager's write quota, in any minute. Work that finds no permit is
 * told when to come back, each in turn, so that a long queue holds nothing here and returns at the quota's own pace.
 */
@Component
public class WriteQuota {

    private static final Duration LONGEST_WAIT = Duration.ofSeconds(2);
    private static final Problem EXHAUSTED =
            ProblemType.UNAVAILABLE.because("Secret Manager's write quota is used up for the moment.");

    private final Bucket bucket;
    private final Duration perWrite;
    private Instant queueEnd = Instant.MIN;

    WriteQuota(SecretsSettings settings) {
        // A minute can see a full burst and a minute's refill. The margin is for writes that lag behind their permits.
        int quota = settings.writesPerMinute();
        int burst = Math.max(2, quota / 40);
        int refill = quota - burst - quota / 64;
        this.perWrite = Duration.ofMinutes(1).dividedBy(refill);
        this.bucket = Bucket.builder()
                .addLimit(limit -> limit.capacity(burst).refillGreedy(refill, Duration.ofMinutes(1)))
                .withNanosecondPrecision()
                .withSynchronizationStrategy(SynchronizationStrategy.NONE)
                .build();
    }

    /** Completes when the permits are granted, or fails with the time to come back if that is not soon. */
    public Mono<Void> take(int writes) {
        return Mono.defer(() -> pause(reserve(writes, LONGEST_WAIT)));
    }

    /** Waits its turn however long the queue is: for a key that exists only in memory. */
    public Mono<Void> await() {
        return Mono.defer(() -> pause(reserve(1, Duration.ofDays(1))));
    }

    private synchronized Duration reserve(int writes, Duration longestWait) {
        Duration wait = Duration.ofNanos(bucket.estimateAbilityToConsume(writes).getNanosToWaitForRefill());
        if (wait.compareTo(longestWait) <= 0) {
            return Duration.ofNanos(bucket.consumeIgnoringRateLimits(writes));
        }
        Instant now = Instant.now();
        Instant firstChance = now.plus(wait).minus(longestWait.dividedBy(2));
        queueEnd = Collections.max(List.of(queueEnd.plus(perWrite.multipliedBy(writes)), firstChance));
        throw new ProblemException(EXHAUSTED, Duration.between(now, queueEnd));
    }

    private static Mono<Void> pause(Duration wait) {
        return wait.isZero() ? Mono.empty() : Mono.delay(wait).then();
    }
}
