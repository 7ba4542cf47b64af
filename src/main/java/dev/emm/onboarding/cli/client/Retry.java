package dev.emm.onboarding.cli.client;

import io.github.resilience4j.core.IntervalFunction;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Repeats an attempt, with growing pauses, until its result is final, the time is up, or the command is stopped. */
public final class Retry {

    public interface Attempt<T> {
        T make() throws InterruptedException;
    }

    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(250);
    private static final IntervalFunction BACKOFF =
            IntervalFunction.ofExponentialBackoff(SHORTEST_PAUSE, 2, Duration.ofSeconds(8));

    private final Duration limit;
    private final CountDownLatch stop = new CountDownLatch(1);

    public Retry(Duration limit) {
        this.limit = limit;
    }

    /** Ends every pause, with an {@link InterruptedException}. A request that is in flight runs to its end. */
    public void stop() {
        stop.countDown();
    }

    public boolean isStopped() {
        return stop.getCount() == 0;
    }

    /**
     * Returns the last result.
     *
     * @param since when the wait began, by {@link System#nanoTime}
     * @param retryAfter the least pause before the next attempt; empty if the result is final
     */
    public <T> T repeat(long since, Attempt<T> attempt, Function<T, Optional<Duration>> retryAfter)
            throws InterruptedException {
        for (int attempts = 1; ; attempts++) {
            T result = attempt.make();
            Optional<Duration> asked = retryAfter.apply(result);
            Duration left = limit.minusNanos(System.nanoTime() - since);
            if (asked.isEmpty() || left.isNegative()) {
                return result;
            }
            long pause = Math.max(asked.get().toMillis(), BACKOFF.apply(attempts));
            if (stop.await(Math.min(pause, left.plus(SHORTEST_PAUSE).toMillis()), TimeUnit.MILLISECONDS)) {
                throw new InterruptedException();
            }
        }
    }
}
