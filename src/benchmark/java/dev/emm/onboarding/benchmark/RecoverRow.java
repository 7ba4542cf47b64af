package dev.emm.onboarding.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.testing.Postgres;
import java.time.Duration;
import java.util.Map;

/** The command {@code recover} on an empty database, from its start to its exit. */
final class RecoverRow {

    private record Run(double seconds, int quotaRefusals) {}

    private RecoverRow() {}

    static void run(Bench bench) {
        int size = bench.scaled(10_000);
        Both<Run> runs = bench.sides().map(side -> recover(side.apart(), size));
        bench.result(
                "%s enterprises recovered into an empty database, at 100 ms a call".formatted(size),
                runs,
                run -> Figure.of("%.0f a minute (%.0f s)", size * 60 / run.seconds(), run.seconds()),
                Target.atLeast(10_000));
        bench.result(
                "calls refused over a quota meanwhile", runs, run -> Figure.of("%d", run.quotaRefusals()), Target.ZERO);
    }

    private static Run recover(Bench bench, int size) {
        Google google = bench.google();
        google.newBoundEnterprises(size);
        google.setDefaultQuotas();
        google.setLatency(Duration.ofMillis(100));
        Postgres database = bench.newDatabase();
        ProductionJar jar = bench.jar();

        long start = System.nanoTime();
        jar.run("recover", bench.settings(database, Map.of("emm.secrets.prefix", "emm-esa-")), bench.file(".log"));
        double seconds = (System.nanoTime() - start) / 1e9;

        assertThat(database.value("SELECT count(*) FROM enterprise WHERE state = 'BOUND'"))
                .isEqualTo((long) size);
        bench.report().fail(google.broken(database.jdbcUrl()));
        return new Run(seconds, google.quotaRefusals());
    }
}
