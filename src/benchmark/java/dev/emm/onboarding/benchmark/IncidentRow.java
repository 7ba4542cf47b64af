package dev.emm.onboarding.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Mono;

/**
 * How soon all keys are healthy again after Google has rejected them for a minute, and how many checks one replica
 * makes in a second. Both sides sit out the same minute.
 */
final class IncidentRow {

    private static final Duration LONGEST_COUNT = Duration.ofSeconds(8);

    private record Side(Service service, List<String> ids) {}

    private IncidentRow() {}

    static void run(Bench bench) {
        int count = bench.scaled(600);
        Map<String, String> settings = new HashMap<>(Bench.NO_QUOTA);
        settings.put("emm.work.retry-max", "5s");
        Both<Service> services = bench.sides().map(side -> side.start(settings));
        try {
            Both<Side> sides = services.map(service -> new Side(service, service.bound(count)));
            bench.google().setLatency(LatencyRow.UPSTREAM);
            Duration length = Duration.ofSeconds(bench.scaled(60));
            sitOut(sides, length);
            bench.result(
                    "%s keys healthy again after an incident of %s s, with `retry-max` 5s"
                            .formatted(count, length.toSeconds()),
                    sides.mapAtOnce(IncidentRow::recover),
                    time -> Figure.of("%.0f s", time.toMillis() / 1000.0),
                    Target.atMost(16));
            bench.result(
                    "scheduled health checks a second on one replica, at 100 ms a call",
                    sides.map(IncidentRow::checksPerSecond),
                    rate -> Figure.of("%.0f", rate),
                    Target.atLeast(100));
            services.forEach(bench::checkPromises);
        } finally {
            services.forEach(Service::close);
        }
    }

    /** A caller has every key checked as the incident begins, so that all of them are found rejected. */
    private static void sitOut(Both<Side> sides, Duration length) {
        Instant end = Instant.now().plus(length);
        sides.forEach(side -> side.service().google().setIncident(side.ids(), Incident.BAD_SIGNATURES));
        sides.mapAtOnce(side ->
                side.service().caller().send(HttpMethod.POST, Caller.paths(side.ids(), "/health-check"), 200, 200));
        Mono.delay(Duration.between(Instant.now(), end)).then().block();
        sides.forEach(side -> assertThat(count(side, "health_status = 'REJECTED'"))
                .isEqualTo(side.ids().size()));
    }

    private static Duration recover(Side side) {
        Service service = side.service();
        service.google().setIncident(side.ids(), Incident.NONE);
        return Sample.of(() -> service.awaitNone("health_status <> 'OK'")).elapsed();
    }

    /** Makes every check due. The time includes the wait for the replica's next poll. */
    private static double checksPerSecond(Side side) {
        Instant start = Instant.now();
        String checked = "health_checked_at > '%s'".formatted(start);
        side.service().database().sql("UPDATE enterprise SET health_due_at = now()");
        Tool.within(LONGEST_COUNT, () -> count(side, checked) == side.ids().size());
        return count(side, checked)
                * 1000.0
                / Duration.between(start, Instant.now()).toMillis();
    }

    private static long count(Side side, String condition) {
        return (Long) side.service().database().value("SELECT count(*) FROM enterprise WHERE " + condition);
    }
}
