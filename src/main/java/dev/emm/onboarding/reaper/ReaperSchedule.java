package dev.emm.onboarding.reaper;

import static com.google.common.collect.Comparators.max;
import static com.google.common.collect.Comparators.min;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** When the reaper looks at an enterprise again. */
record ReaperSchedule(Duration retention, Duration retryMax) {

    /** @param idleLooks how many looks in a row have led to nothing. Each doubles the pause. */
    record NextLook(Duration pause, int idleLooks) {}

    private static final Duration LEAST_CAP = Duration.ofHours(1);

    /** Empty if no answer could ever show a version to be dead. */
    Optional<NextLook> next(
            List<Decision> decisions, List<DestructionCandidate> candidates, int idleLooks, Instant now) {
        Optional<Duration> untilDue = candidates.stream()
                .map(it -> Duration.between(now, it.nextLook(retention)))
                .min(Comparator.naturalOrder());
        if (has(decisions, ReaperRule.Verdict.UNKNOWN) || candidates.stream().anyMatch(DestructionCandidate::sent)) {
            return Optional.of(retry(idleLooks));
        }
        return untilDue.map(wait -> new NextLook(min(wait, retention.dividedBy(2)), 0))
                .or(() -> has(decisions, ReaperRule.Verdict.KEEP) ? Optional.of(idle(idleLooks)) : Optional.empty());
    }

    /** After a look that got no answer, or could not destroy. */
    NextLook retry(int idleLooks) {
        return doubled(min(retryMax, retention.dividedBy(2)), idleLooks);
    }

    NextLook idle(int idleLooks) {
        return doubled(retention.dividedBy(2), idleLooks);
    }

    private NextLook doubled(Duration first, int idleLooks) {
        Duration cap = max(retention, LEAST_CAP);
        return new NextLook(min(first.multipliedBy(1L << Math.min(idleLooks, 24)), cap), idleLooks + 1);
    }

    private static boolean has(List<Decision> decisions, ReaperRule.Verdict verdict) {
        return decisions.stream().anyMatch(it -> it.verdict() == verdict);
    }
}
