package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** How much one onboarding adds to the time that it must wait for Google. */
final class LatencyRow {

    static final Duration UPSTREAM = Duration.ofMillis(100);

    private record Timing(Sample sample, double calls) {

        String measure(String statistic) {
            return String.format(
                    Locale.ROOT,
                    "one onboarding over its %.1f upstream waits of 100 ms, %s of %s",
                    calls,
                    statistic,
                    sample.millis().size());
        }

        double ratio(int percent) {
            return sample.percentile(percent) / (calls * UPSTREAM.toMillis());
        }

        String figure(int percent) {
            return String.format(Locale.ROOT, "%.3f (%.0f ms)", ratio(percent), sample.percentile(percent));
        }
    }

    private LatencyRow() {}

    static void run(Bench bench, ServicePair pair) {
        pair.warmUp(bench.scaled(Bench.WARM_UP));
        Timing released = time(bench, pair.released(), bench.scaled(20));
        Timing timing = time(bench, pair.current(), bench.scaled(100));

        bench.result(timing.measure("median"), timing.figure(50), "1.07 or less", timing.ratio(50) <= 1.07);
        bench.result(timing.measure("p99"), timing.figure(99), "1.5 or less", timing.ratio(99) <= 1.5);
        bench.aside("the release: " + released.measure("median"), released.figure(50));
    }

    private static Timing time(Bench bench, Service service, int count) {
        List<String> ids = service.enrolled(count);
        int callsBefore = calls(bench, ids);
        bench.google().setLatency(UPSTREAM);
        Sample sample = bench.measure(service, () -> service.caller().onboard(ids, 1));
        bench.google().setLatency(Duration.ZERO);
        return new Timing(sample, (calls(bench, ids) - callsBefore) / (double) count);
    }

    private static int calls(Bench bench, List<String> ids) {
        return bench.google().seen(ids).stream().mapToInt(Google.Seen::calls).sum();
    }
}
