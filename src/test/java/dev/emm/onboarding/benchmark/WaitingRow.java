package dev.emm.onboarding.benchmark;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What enterprises cost while they wait for their keys to work, and how soon all are bound once they do. */
final class WaitingRow {

    private static final Duration NEVER = Duration.ofDays(1);
    private static final int WAVE = 100;

    private WaitingRow() {}

    static void run(Bench bench, ServicePair pair) throws IOException {
        int few = bench.scaled(100);
        int many = Math.max(few + 1, bench.scaled(10_000));
        double seconds = measure(bench, pair.current(), few, many);
        double released = secondsToBind(pair.released(), addWaiting(pair.released(), many));
        bench.result(
                String.format(
                        Locale.ROOT,
                        "%,d slow keys all start to work: the release's time until the last is bound, over this build's",
                        many),
                String.format(Locale.ROOT, "%.2f (%.0f and %.0f s)", released / seconds, released, seconds),
                "2 or more",
                released / seconds >= 2);
    }

    /** Reports what the wait costs, and gives the seconds that it takes to end. */
    private static double measure(Bench bench, Service service, int few, int many) throws IOException {
        service.warmUp(bench.scaled(Bench.WARM_UP / 4));
        List<String> waiting = new ArrayList<>(addWaiting(service, few));
        newRequests(bench, service);
        long fewThreads = service.threads();
        long fewConnections = service.connections();

        waiting.addAll(addWaiting(service, many - few));
        double busy = newRequests(bench, service).median();
        long threads = service.threads();
        long connections = service.connections();
        // After the count of threads, because JFR has some of its own.
        double seconds = bench.measure(service, () -> secondsToBind(service, waiting));
        double idle = newRequests(bench, service).median();

        String sizes = String.format(Locale.ROOT, " with %,d waiting for their keys, and with %s", many, few);
        bench.result(
                "threads" + sizes, threads + " and " + fewThreads, "the same, within 10%", threads <= 1.1 * fewThreads);
        bench.result(
                "database connections" + sizes,
                connections + " and " + fewConnections,
                "no more",
                connections <= fewConnections);
        bench.result(
                String.format(
                        Locale.ROOT, "a new onboarding at 100 ms a call with %,d waiting, over idle, median", many),
                String.format(Locale.ROOT, "%.2f (%.0f and %.0f ms)", busy / idle, busy, idle),
                "1.5 or less",
                busy / idle <= 1.5);
        return seconds;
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
