package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * Many onboardings that are asked of one replica at once, against Secret Manager's write quota.
 *
 * @param refused how many writes Google refused for its quota
 * @param wasted how many keys were minted beyond one for each enterprise
 */
record Burst(int size, double perMinute, int refused, int wasted) {

    static final int WRITES_A_MINUTE = 600;

    static Burst against(Service service, int size) {
        Bench bench = service.bench();
        Google google = bench.google();

        int refusedBefore = google.quotaRefusals();
        // The quota allows no real warm-up, and sets a pace that needs none.
        service.bound(2);
        google.setWriteQuota(WRITES_A_MINUTE);
        List<String> ids = service.enrolled(size);
        Duration elapsed = bench.measure(service, () -> {
            Instant start = Instant.now();
            service.caller().startOnboarding(ids, 100);
            return Duration.between(start, service.awaitLastBound());
        });
        int minted = google.seen(ids).stream().mapToInt(Google.Seen::keysMinted).sum();
        return new Burst(
                size, size * 60_000.0 / elapsed.toMillis(), google.quotaRefusals() - refusedBefore, minted - size);
    }

    /** In percent of the quota, at two writes for each onboarding. */
    Figure share() {
        return Figure.of("%.1f%% (%.0f a minute)", 200 * perMinute / WRITES_A_MINUTE, perMinute);
    }

    Figure losses() {
        return new Figure(refused + wasted, refused + " and " + wasted);
    }
}
