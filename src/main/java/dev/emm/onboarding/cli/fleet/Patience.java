package dev.emm.onboarding.cli.fleet;

import static com.google.common.collect.Comparators.max;
import static com.google.common.collect.Comparators.min;

import dev.emm.onboarding.cli.fleet.FleetEntry.NoKeyException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Tries again, with growing pauses, until an answer is final, the time for one key is up, or the run is stopped. */
final class Patience {

    interface Attempt {
        Tried make() throws NoKeyException, InterruptedException;
    }

    /**
     * @param result what stands if no other try follows
     * @param retryAfter the pause that the answer asks for
     */
    record Tried(EntryResult result, boolean mayChange, Optional<Duration> retryAfter) {

        static Tried finallyAs(EntryResult result) {
            return new Tried(result, false, Optional.empty());
        }
    }

    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(250);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(8);

    private final Duration limit;
    private final CountDownLatch stop = new CountDownLatch(1);

    Patience(Duration limit) {
        this.limit = limit;
    }

    /** Ends every pause, with an {@link InterruptedException}. A request that is on its way runs to its end. */
    void stop() {
        stop.countDown();
    }

    boolean isStopped() {
        return stop.getCount() == 0;
    }

    /** @param since when the wait began, by {@link System#nanoTime} */
    EntryResult repeat(long since, Attempt attempt) throws NoKeyException, InterruptedException {
        for (Duration backoff = SHORTEST_PAUSE; ; backoff = min(backoff.multipliedBy(2), LONGEST_PAUSE)) {
            Tried tried = attempt.make();
            Duration left = limit.minusNanos(System.nanoTime() - since);
            if (!tried.mayChange() || left.isNegative()) {
                return tried.result();
            }
            Duration pause = max(min(tried.retryAfter().orElse(backoff), left), SHORTEST_PAUSE);
            if (stop.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                throw new InterruptedException();
            }
        }
    }
}
