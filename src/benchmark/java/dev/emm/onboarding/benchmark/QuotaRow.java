package dev.emm.onboarding.benchmark;

import java.util.Map;

/** A burst against Secret Manager's write quota. The quota sets the pace, so both sides run at the same time. */
final class QuotaRow {

    private QuotaRow() {}

    /** Every setting has its default. */
    static void onOneReplica(Bench bench) {
        Both<Service> services = apart(bench).map(side -> side.start(Map.of()));
        try {
            burst(bench, services, "under the write quota", 95);
            bench.result(
                    "resident memory after that burst",
                    services,
                    it -> Figure.of("%.0f MB", it.residentMegabytes()),
                    Target.atMost(350));
            services.forEach(service -> service.bench().checkPromises(service));
        } finally {
            services.forEach(Service::close);
        }
    }

    /** One of two replicas takes all requests. */
    static void onTwoReplicas(Bench bench) {
        var settings = Map.of("emm.secrets.shared-writes-per-minute", Integer.toString(Burst.WRITES_A_MINUTE));
        Both<Service> asked = apart(bench).map(side -> side.start(settings));
        Both<Service> others = asked.map(first -> first.bench().start(first.database(), settings));
        try {
            burst(bench, asked, "on one of two replicas that share the write quota", 97);
            others.forEach(service -> service.bench().checkPromises(service));
        } finally {
            asked.forEach(Service::close);
            others.forEach(Service::close);
        }
    }

    private static Both<Bench> apart(Bench bench) {
        Both<Bench> sides = bench.sides().map(Bench::apart);
        sides.forEach(side -> side.google().warmKeys(bench.scaled(1_000)));
        return sides;
    }

    private static void burst(Bench bench, Both<Service> services, String how, int leastPercent) {
        int size = bench.scaled(1_000);
        Both<Burst> bursts = services.mapAtOnce(service -> Burst.against(service, size));
        bench.result("a burst of %s %s".formatted(size, how), bursts, Burst::share, Target.atLeast(leastPercent));
        bench.result("writes refused and keys wasted in that burst", bursts, Burst::losses, Target.ZERO);
    }
}
