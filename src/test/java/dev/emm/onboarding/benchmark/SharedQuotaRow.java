package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.Postgres;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;

/** How much of the write quota is used when one of two replicas takes all requests, and the chart may scale to four. */
final class SharedQuotaRow {

    private static final int MOST_REPLICAS = 4;

    private SharedQuotaRow() {}

    static void run(Bench bench) {
        var settings = Map.of("emm.secrets.shared-writes-per-minute", Integer.toString(Burst.WRITES_A_MINUTE));
        Postgres database = bench.newDatabase();
        try (Service asked = bench.start(database, settings);
                Service other = bench.start(database, settings)) {
            Burst burst = Burst.against(asked, bench.scaled(1_000), bench);

            bench.result(
                    String.format(
                            Locale.ROOT,
                            "a burst of %,d on one of two replicas that share the write quota",
                            burst.size()),
                    burst.rate(),
                    "97% or more of 300 a minute",
                    burst.share() >= 0.97);
            burst.reportLosses(bench, "writes refused, and keys wasted, by those two");
            bench.checkPromises(other);
        }
    }

    /** The release's chart gives each replica a fixed part of the quota. */
    static void runReleased(Bench bench) throws IOException {
        var settings = Map.of("emm.secrets.writes-per-minute", Integer.toString(Burst.WRITES_A_MINUTE / MOST_REPLICAS));
        Postgres database = bench.newDatabase();
        try (Service asked = bench.startReleased(database, settings);
                Service other = bench.startReleased(database, settings)) {
            Burst burst = Burst.against(asked, bench.scaled(200), bench);

            bench.aside(
                    String.format(
                            Locale.ROOT,
                            "a burst of %,d on one of two replicas of the release, with a quarter of the quota each",
                            burst.size()),
                    burst.rate());
            bench.checkPromises(other);
        }
    }
}
