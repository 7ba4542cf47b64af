package dev.emm.onboarding.core.work;

import static com.google.common.collect.Comparators.max;
import static com.google.common.collect.Comparators.min;

import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import io.github.resilience4j.core.IntervalFunction;
import java.time.Duration;
import org.springframework.stereotype.Component;

/** How long work waits, and for what. */
@Component
public class WorkTiming {

    // Most new keys are valid within two minutes. Looking this often finds that out within five seconds, polling
    // included.
    private static final Duration YOUNG_KEY = Duration.ofMinutes(2);
    private static final Duration YOUNG_KEY_PAUSE = Duration.ofMillis(3_500);

    private static final double JITTER = 0.175;
    private static final int MOST_DOUBLINGS = 40;

    private final IntervalFunction doubling;
    private final WorkSettings settings;
    private final Duration timeout;

    WorkTiming(WorkSettings settings, GoogleSettings google) {
        if (settings.lease().compareTo(google.timeout()) <= 0) {
            throw new InvalidSettingException("emm.work.lease must be longer than emm.google.timeout.");
        }
        this.doubling = IntervalFunction.ofExponentialBackoff(settings.retryMin(), 2, settings.retryMax());
        this.settings = settings;
        this.timeout = google.timeout();
    }

    Duration lease() {
        return settings.lease();
    }

    Duration timeout() {
        return timeout;
    }

    Duration stallAfter() {
        return settings.stallAfter();
    }

    Duration keyPatience() {
        return settings.keyPatience();
    }

    /** How long after it was sent a request may still land. */
    public Duration quiet() {
        return timeout.plus(settings.settle());
    }

    /** Doubles with each attempt up to the cap, less a random share, so that waiting work spreads out. */
    public Duration backOff(long attempts) {
        long longest = doubling.apply((int) Math.min(attempts + 1, MOST_DOUBLINGS));
        // The library's own jitter comes before the cap, so all work at the cap would wait alike.
        long mean = Math.max(1, Math.round(longest / (1 + JITTER)));
        return Duration.ofMillis(IntervalFunction.ofRandomized(mean, JITTER).apply(1));
    }

    /** The pause before looking again at a key that has been rejected for so long. */
    Duration keyPause(int looks, Duration rejectedFor) {
        Duration overdue = max(rejectedFor.minus(YOUNG_KEY), Duration.ZERO);
        return min(backOff(looks), YOUNG_KEY_PAUSE.plus(overdue.dividedBy(4)));
    }
}
