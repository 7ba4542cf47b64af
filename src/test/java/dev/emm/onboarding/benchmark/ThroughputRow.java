package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Onboardings a second when Google sets no limit, beside the release's and the {@link Baseline}'s. */
final class ThroughputRow {

    private static final int ROUNDS = 4;

    private ThroughputRow() {}

    static void run(Bench bench, ServicePair pair) {
        int batch = bench.scaled(500);
        pair.warmUp(bench.scaled(3 * Bench.WARM_UP));
        var cpu = new CpuTime(pair.current());
        var releasedCpu = new CpuTime(pair.released());
        Sample.Pair sides = bench.measure(
                pair.current(),
                () -> Sample.inTurns(
                        ROUNDS,
                        round -> onboard(pair.current(), batch, cpu),
                        round -> onboard(pair.released(), batch, releasedCpu)));

        double rate = sides.first().perSecond();
        double releasedRate = sides.second().perSecond();
        double plainRate = baselineRate(bench, pair.current(), ROUNDS * batch);
        bench.result(
                "onboardings a second with no quota or latency, %s at once".formatted(Service.AT_ONCE),
                String.format(Locale.ROOT, "%.0f", rate),
                "50 or more",
                rate >= 50);
        bench.result(
                "the same, over the release's rate",
                String.format(Locale.ROOT, "%.2f (of %.0f a second)", rate / releasedRate, releasedRate),
                "1.6 or more",
                rate / releasedRate >= 1.6);
        bench.result(
                "the same, over the baseline's rate",
                String.format(Locale.ROOT, "%.2f (of %.0f a second)", rate / plainRate, plainRate),
                "0.5 or more",
                rate / plainRate >= 0.5);
        bench.aside(
                "processor time for one onboarding, in the service + in PostgreSQL, and the release's",
                cpu + " and " + releasedCpu);
    }

    private static Sample onboard(Service service, int count, CpuTime cpu) {
        List<String> ids = service.enrolled(count);
        return cpu.during(() -> service.caller().onboard(ids, Service.AT_ONCE));
    }

    private static double baselineRate(Bench bench, Service service, int count) {
        try (ReplicaProcess baseline = startBaseline(bench, service)) {
            Caller caller = bench.callerOf(baseline.awaitReady());
            onboardPlainly(bench, caller, bench.scaled(2 * Bench.WARM_UP));
            return onboardPlainly(bench, caller, count).perSecond();
        }
    }

    private static Sample onboardPlainly(Bench bench, Caller baseline, int count) {
        List<String> ids = bench.google().newEnterprises(count, Duration.ZERO, Duration.ZERO);
        Sample sample = baseline.onboard(ids, Service.AT_ONCE);
        if (!bench.google().seen(ids).stream().allMatch(Google.Seen::bound)) {
            throw new IllegalStateException("The baseline answered without binding");
        }
        return sample;
    }

    private static ReplicaProcess startBaseline(Bench bench, Service service) {
        List<String> command = bench.jar().java("-cp", System.getProperty("java.class.path"), Baseline.class.getName());
        Map<String, String> settings = bench.settings(
                service.database(), Map.of("master-token", bench.google().masterToken()));
        return Children.start(
                () -> new ReplicaProcess(command, settings, Map.of(), bench.file("-baseline.log")),
                ReplicaProcess::process);
    }
}
