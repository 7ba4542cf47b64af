package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** What enterprises cost while they wait for their keys to work, and how soon all are bound once they do. */
final class WaitingRow {

    private static final Duration NEVER = Duration.ofDays(1);
    private static final int WAVE = 100;

    /** The counts are with many waiting, and then with few. */
    private record Cost(Figure threads, Figure connections, Figure newOnboarding, Figure timeToBind) {}

    private WaitingRow() {}

    static void run(Bench bench, Both<Service> pair) {
        int few = bench.scaled(100);
        int many = Math.max(few + 1, bench.scaled(10_000));
        Both<Cost> costs = pair.map(service -> measure(service, few, many));
        String sizes = " with %s waiting for their keys, over %s".formatted(many, few);
        bench.result("threads" + sizes, costs, Cost::threads, Target.atMost(1.1));
        bench.result("database connections" + sizes, costs, Cost::connections, Target.atMost(1));
        bench.result(
                "a new onboarding at 100 ms a call with those waiting, over idle, median",
                costs,
                Cost::newOnboarding,
                Target.atMost(1.5));
        bench.result(
                "those keys all start to work: time until the last is bound", costs, Cost::timeToBind, Target.NONE);
    }

    private static Cost measure(Service service, int few, int many) {
        Bench bench = service.bench();
        service.warmUp(bench.scaled(Bench.WARM_UP / 4));
        List<String> waiting = new ArrayList<>(addWaiting(service, few));
        newRequests(bench, service);
        long fewThreads = service.threads();
        long fewConnections = service.connections();

        waiting.addAll(addWaiting(service, many - few));
        Sample busy = newRequests(bench, service);
        Figure threads = ratio(service.threads(), fewThreads);
        Figure connections = ratio(service.connections(), fewConnections);

        // After the count of threads, because JFR has some of its own.
        double seconds = bench.measure(service, () -> secondsToBind(service, waiting));
        Sample idle = newRequests(bench, service);
        return new Cost(threads, connections, Figure.ratioOfMedians(busy, idle), Figure.of("%.0f s", seconds));
    }

    private static Figure ratio(long withMany, long withFew) {
        return Figure.of("%.2f (%s and %s)", (double) withMany / withFew, withMany, withFew);
    }

    private static double secondsToBind(Service service, List<String> waiting) {
        Instant start = Instant.now();
        service.google().activateKeys(waiting);
        return Duration.between(start, service.awaitLastBound()).toMillis() / 1000.0;
    }

    private static List<String> addWaiting(Service service, int count) {
        List<String> ids = service.enrolled(count, NEVER, NEVER);
        // In waves, because a request that does not wait puts no brake on its sender.
        for (int from = 0; from < count; from += WAVE) {
            service.caller().startOnboarding(ids.subList(from, Math.min(count, from + WAVE)), Service.AT_ONCE);
            service.awaitNone("state IN ('ENROLLED', 'KEY_REQUESTED') AND work_status = 'RUNNING'");
        }
        return ids;
    }

    private static Sample newRequests(Bench bench, Service service) {
        List<String> ids = service.enrolled(bench.scaled(20));
        bench.google().setLatency(LatencyRow.UPSTREAM);
        Sample sample = service.caller().onboard(ids, 2);
        bench.google().setLatency(Duration.ZERO);
        return sample;
    }
}
