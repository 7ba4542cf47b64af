package dev.emm.onboarding.cli.progress;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/** How long a step has taken of late. A run can rush through what is done already, so the early steps tell nothing. */
final class Pace {

    private static final int SAMPLES = 100;

    private final Deque<Long> latest = new ArrayDeque<>();

    synchronized void step() {
        latest.addLast(System.nanoTime());
        if (latest.size() > SAMPLES) {
            latest.removeFirst();
        }
    }

    synchronized void forget() {
        latest.clear();
    }

    synchronized Optional<Duration> timeFor(long steps) {
        return latest.size() < 2
                ? Optional.empty()
                : Optional.of(Duration.ofNanos(System.nanoTime() - latest.getFirst())
                        .dividedBy(latest.size() - 1)
                        .multipliedBy(steps));
    }
}
