package dev.emm.onboarding.tokens;

import static com.google.common.collect.Comparators.max;
import static com.google.common.collect.Comparators.min;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.emm.onboarding.core.problem.ProblemException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** What all {@link TokenSlot}s of a replica share: a clock, the pauses after failures, and room to wait. */
final class TokenPolicy {

    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(1);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(15);
    private static final Duration LONGEST_THROTTLE = Duration.ofMinutes(1);
    private static final Duration SLOW = Duration.ofSeconds(1);

    private final AtomicInteger waiting = new AtomicInteger();
    private final Ticker ticker;
    private final Duration longestPause;
    private final int mostWaiting;

    TokenPolicy(Ticker ticker, Duration retryMax, int maxRequests) {
        this.ticker = ticker;
        this.longestPause = clamp(retryMax, LONGEST_PAUSE);
        this.mostWaiting = maxRequests - maxRequests / 4;
    }

    long now() {
        return ticker.read();
    }

    /** One failure may be chance. From the second in a row, each pause is a second longer, and honours Google's own wish. */
    Duration pauseAfter(int failuresInARow, ProblemException last) {
        if (failuresInARow < 2) {
            return Duration.ZERO;
        }
        Duration grown = SHORTEST_PAUSE.multipliedBy(failuresInARow - 1L);
        return max(clamp(grown, longestPause), clamp(last.retryAfter(), LONGEST_THROTTLE));
    }

    /** Requests that pile up behind slow exchanges must leave places for those that the cache can answer. */
    boolean mayJoinExchangeFrom(long startedAt) {
        return waiting.get() < mostWaiting || now() - startedAt < SLOW.toNanos();
    }

    void beginWaiting() {
        waiting.incrementAndGet();
    }

    void endWaiting() {
        waiting.decrementAndGet();
    }

    private static Duration clamp(Duration pause, Duration longest) {
        return max(SHORTEST_PAUSE, min(pause, longest));
    }
}
