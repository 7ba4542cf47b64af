package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.ReplicaProcess;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;

/** From the launch until the readiness probe passes, on a database that is migrated already. */
final class StartRow {

    private StartRow() {}

    static void run(Bench bench) {
        if (!bench.jar().hasCache()) {
            bench.aside("start to ready with the AOT cache", "not measured: set benchmark.jdk to a JDK 25");
            return;
        }
        Map<String, String> settings = bench.settings(bench.newDatabase(), Map.of());
        timeToReady(bench.jar()::start, settings, bench);
        Sample.Pair sides = Sample.inTurns(
                bench.scaled(3),
                round -> timeToReady(bench.jar()::start, settings, bench),
                round -> timeToReady(bench.jar()::startPlain, settings, bench));

        double cached = sides.first().median() / 1000;
        double plain = sides.second().median() / 1000;
        bench.result(
                "start to ready with the AOT cache, over the plain jar, median",
                String.format(Locale.ROOT, "%.2f (%.1f and %.1f s)", cached / plain, cached, plain),
                "0.6 or less",
                cached / plain <= 0.6);
    }

    private static Sample timeToReady(
            BiFunction<Map<String, String>, Path, ReplicaProcess> launch, Map<String, String> settings, Bench bench) {
        try (ReplicaProcess replica = launch.apply(settings, bench.file(".log"))) {
            return Sample.of(replica::awaitReady);
        }
    }
}
