package dev.emm.onboarding.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Postgres;
import java.time.Duration;
import java.util.Map;

/** The command {@code recover} on an empty database, from its start to its exit. */
final class RecoverRow {

    private RecoverRow() {}

    static void run(Bench shared) {
        Bench bench = shared.apart();
        Google google = bench.google();
        int size = bench.scaled(10_000);
        google.newBoundEnterprises(size);
        google.setDefaultQuotas();
        google.setLatency(Duration.ofMillis(100));
        Postgres database = bench.newDatabase();

        long start = System.nanoTime();
        bench.jar().run("recover", bench.settings(database, Map.of()), bench.file(".log"));
        double seconds = (System.nanoTime() - start) / 1e9;

        assertThat(database.value("SELECT count(*) FROM enterprise WHERE state = 'BOUND'"))
                .isEqualTo((long) size);
        bench.report().fail(google.broken(database.jdbcUrl()));
        bench.result(
                "%s enterprises recovered into an empty database, at 100 ms a call".formatted(size),
                Figure.of("%.0f a minute (%.0f s)", size * 60 / seconds, seconds),
                Target.atLeast(3_000));
        bench.result("calls refused over a quota meanwhile", Figure.of("%d", google.quotaRefusals()), Target.ZERO);
    }
}
