package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.util.List;

/** How much one onboarding adds to the time that it must wait for Google. Both sides mostly wait, and run at once. */
final class LatencyRow {

    static final Duration UPSTREAM = Duration.ofMillis(100);

    private record Timing(Sample sample, double calls) {

        Figure at(int percent) {
            double millis = sample.percentile(percent);
            return Figure.of("%.3f (%.0f ms, %.1f calls)", millis / (calls * UPSTREAM.toMillis()), millis, calls);
        }
    }

    private LatencyRow() {}

    static void run(Bench bench, Both<Service> pair) {
        int count = bench.scaled(100);
        pair.forEach(service -> service.warmUp(bench.scaled(Bench.WARM_UP)));
        bench.google().setLatency(UPSTREAM);
        Both<Timing> timings = pair.mapAtOnce(service -> time(service, count));
        String measure = "one of " + count + " onboardings over its upstream waits of 100 ms, ";
        bench.result(measure + "median", timings, it -> it.at(50), Target.atMost(1.07));
        bench.result(measure + "p99", timings, it -> it.at(99), Target.atMost(1.5));
    }

    private static Timing time(Service service, int count) {
        List<String> ids = service.enrolled(count);
        int callsBefore = service.callsFor(ids);
        Sample sample = service.bench().measure(service, () -> service.caller().onboard(ids, 1));
        return new Timing(sample, (service.callsFor(ids) - callsBefore) / (double) count);
    }
}
