package dev.emm.onboarding.core.problem;

import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;

/** Rate-limits a log line that a failure could cause thousands of times a second. */
public final class OncePerSecond {

    private final AtomicLong lastSecond = new AtomicLong();

    /** Whether this is the first call in the current second. */
    public boolean isDue() {
        long second = Instant.now().getEpochSecond();
        return lastSecond.getAndSet(second) != second;
    }
}
