package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.ReplicaProcess;
import java.util.Map;

/** From the launch until the readiness probe passes, on a database that is migrated already. */
final class StartRow {

    private record Launcher(Bench bench, Map<String, String> settings) {

        Sample cached() {
            return timeToReady(bench.jar().start(settings, bench.file(".log")));
        }

        Sample plain() {
            return timeToReady(bench.jar().startPlain(settings, bench.file(".log")));
        }
    }

    private StartRow() {}

    static void run(Bench bench) {
        if (!bench.jar().hasCache()) {
            bench.report().note("The start with the AOT cache is not measured: set benchmark.jdk to a JDK 25.");
            return;
        }
        Both<Launcher> launchers =
                bench.sides().map(side -> new Launcher(side, side.settings(side.newDatabase(), Map.of())));
        launchers.forEach(Launcher::cached);
        Both<Sample> cached = launchers.inTurns(bench.scaled(10), Launcher::cached);
        Both<Sample> plain = launchers.inTurns(bench.scaled(2), Launcher::plain);
        bench.result("start to ready with the AOT cache", cached, Figure::seconds, Target.NONE);
        bench.result(
                "the same, over the plain jar",
                new Both<>(
                        new Sample.Pair(cached.current(), plain.current()),
                        new Sample.Pair(cached.released(), plain.released())),
                it -> Figure.of("%.2f", it.first().median() / it.second().median()),
                Target.atMost(0.6));
    }

    private static Sample timeToReady(ReplicaProcess starting) {
        try (starting) {
            return Sample.of(starting::awaitReady);
        }
    }
}
