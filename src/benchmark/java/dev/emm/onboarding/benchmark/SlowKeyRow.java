package dev.emm.onboarding.benchmark;

import static java.util.stream.Collectors.toMap;

import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;

/** How soon the service notices that a slow key has begun to work, and how often it asks. Both sides run at once. */
final class SlowKeyRow {

    private record Noticed(Sample lags, IntSummaryStatistics exchanges) {}

    private SlowKeyRow() {}

    static void run(Bench bench) {
        int count = bench.scaled(200);
        Duration slowest = Duration.ofSeconds(bench.scaled(120));
        Both<Service> services = bench.sides().map(side -> side.start(Bench.NO_QUOTA));
        try {
            services.forEach(service -> service.bound(bench.scaled(Bench.WARM_UP / 4)));
            Both<Noticed> noticed = services.mapAtOnce(service -> watch(service, count, slowest));
            bench.result(
                    "from a slow key working until `BOUND`, p95 of %s keys that take up to %s s"
                            .formatted(count, slowest.toSeconds()),
                    noticed,
                    it -> Figure.of("%.1f s", it.lags().percentile(95) / 1000),
                    Target.atMost(5));
            bench.result(
                    "token exchanges for each of those keys",
                    noticed.map(Noticed::exchanges),
                    it -> Figure.of("%.1f on average, %s at most", it.getAverage(), it.getMax()),
                    Target.NONE);
            services.forEach(bench::checkPromises);
        } finally {
            services.forEach(Service::close);
        }
    }

    private static Noticed watch(Service service, int count, Duration slowest) {
        List<String> ids = service.enrolled(count, Duration.ZERO, slowest);
        List<Google.Seen> seen = service.bench().measure(service, () -> {
            service.caller().startOnboarding(ids, 4);
            service.awaitRest();
            return service.google().seen(ids);
        });
        Map<Object, Instant> boundAt =
                service.database().sql("SELECT enterprise_id, at FROM event WHERE type = 'BOUND'").stream()
                        .collect(
                                toMap(row -> row.get("enterprise_id"), row -> ((Timestamp) row.get("at")).toInstant()));
        List<Double> lags = seen.stream()
                .map(it -> (double) Duration.between(it.keyWorksFrom(), boundAt.get(it.id()))
                        .toMillis())
                .toList();
        return new Noticed(
                new Sample(lags, slowest),
                seen.stream().mapToInt(Google.Seen::tokenExchanges).summaryStatistics());
    }
}
