package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Onboardings a second when Google sets no limit, beside the release's and the {@link Baseline}'s. */
final class ThroughputRow {

    private static final int ROUNDS = 8;

    private ThroughputRow() {}

    static void run(Bench bench, Both<Service> pair) {
        int batch = bench.scaled(400);
        Both<CpuTime> cpu = pair.map(CpuTime::new);
        // The compiler takes some 15,000 onboardings to settle. In turns, so that neither side sits idle for long.
        cpu.inTurns(5 * ROUNDS, timed -> onboard(timed, batch));
        cpu.forEach(CpuTime::forget);
        Both<Sample> rates = bench.measure(pair.current(), () -> cpu.inTurns(ROUNDS, timed -> onboard(timed, batch)));
        double plainRate = baselineRate(bench, pair.current(), bench.scaled(Bench.WARM_UP));
        bench.result(
                "onboardings a second with no quota or latency, %s at once".formatted(Service.AT_ONCE),
                rates,
                Figure::rate,
                Target.atLeast(50));
        bench.result(
                "the same, over the baseline's %s a second".formatted(Math.round(plainRate)),
                rates,
                it -> Figure.of("%.2f", it.perSecond() / plainRate),
                Target.NONE);
        bench.result(
                "processor time for one onboarding, in the service + in PostgreSQL", cpu, CpuTime::each, Target.NONE);
    }

    private static Sample onboard(CpuTime cpu, int count) {
        Service service = cpu.service();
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
