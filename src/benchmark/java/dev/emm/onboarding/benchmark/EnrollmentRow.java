package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.util.List;

/** How long one enrolment takes, which is one call to Google. The sides take turns. */
final class EnrollmentRow {

    private static final int ROUNDS = 4;

    private EnrollmentRow() {}

    static void run(Bench bench, Both<Service> pair) {
        pair.forEach(service -> enroll(service, bench.scaled(500), Service.AT_ONCE));
        bench.google().setLatency(LatencyRow.UPSTREAM);
        Both<Sample> times = bench.measure(
                pair.current(), () -> pair.inTurns(ROUNDS, service -> enroll(service, bench.scaled(10), 1)));
        bench.result(
                "one enrolment at 100 ms a call, median",
                times,
                it -> Figure.of("%.0f ms (p90 %.0f ms)", it.median(), it.percentile(90)),
                Target.atMost(120));

        bench.google().setLatency(Duration.ZERO);
        pair.forEach(EnrollmentRow::bindAll);
    }

    private static Sample enroll(Service service, int count, int atOnce) {
        return service.caller().enroll(service.google().newEnrollments(count), atOnce);
    }

    /** The check of the promises expects every enterprise to be bound. */
    private static void bindAll(Service service) {
        List<String> ids = service.database().sql("SELECT id FROM enterprise WHERE state = 'ENROLLED'").stream()
                .map(row -> (String) row.get("id"))
                .toList();
        service.caller().onboard(ids, Service.AT_ONCE);
    }
}
