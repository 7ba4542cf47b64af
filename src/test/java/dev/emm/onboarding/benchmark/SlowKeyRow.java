package dev.emm.onboarding.benchmark;

import static java.util.stream.Collectors.toMap;

import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** How soon the service notices that a slow key has begun to work, and how often it asks. */
final class SlowKeyRow {

    private SlowKeyRow() {}

    static void run(Bench bench) {
        try (Service service = bench.start(Bench.NO_QUOTA)) {
            service.bound(bench.scaled(Bench.WARM_UP / 4));
            Duration slowest = Duration.ofSeconds(bench.scaled(120));
            List<String> ids = service.enrolled(bench.scaled(200), Duration.ZERO, slowest);
            List<Google.Seen> seen = bench.measure(service, () -> {
                service.caller().startOnboarding(ids, 4);
                service.awaitRest();
                return bench.google().seen(ids);
            });
            bench.checkPromises(service);

            Map<Object, Instant> boundAt =
                    service.database().sql("SELECT enterprise_id, at FROM event WHERE type = 'BOUND'").stream()
                            .collect(toMap(
                                    row -> row.get("enterprise_id"), row -> ((Timestamp) row.get("at")).toInstant()));
            List<Double> lags = seen.stream()
                    .map(it -> (double) Duration.between(it.keyWorksFrom(), boundAt.get(it.id()))
                            .toMillis())
                    .toList();
            double p95 = new Sample(lags, slowest).percentile(95) / 1000;
            IntSummaryStatistics exchanges =
                    seen.stream().mapToInt(Google.Seen::tokenExchanges).summaryStatistics();
            bench.result(
                    "from a slow key working until `BOUND`, p95 of %s keys that take up to %s s"
                            .formatted(ids.size(), slowest.toSeconds()),
                    String.format(Locale.ROOT, "%.1f s", p95),
                    "5 s or less",
                    p95 <= 5);
            bench.aside(
                    "token exchanges for each of those keys",
                    String.format(
                            Locale.ROOT, "%.1f on average, %s at most", exchanges.getAverage(), exchanges.getMax()));
        }
    }
}
