package dev.emm.onboarding.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpMethod;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;

/** Whether reads and recurring queries stay flat as the fleet grows. Two processes serve a small and a large one. */
final class FleetRow {

    /** A route, and its path for the enterprise with some number. Pages are small enough to be full in both fleets. */
    private record Route(String name, Function<Integer, String> path) {}

    private record Side(Fleet fleet, Service service) {}

    /** The times of each route, and what the database read for them, in the large fleet and the small. */
    private record Served(List<Sample.Pair> routes, Fleet.Reads onLarge, Fleet.Reads onSmall) {}

    private static final int ROUNDS = 4;
    private static final Target FLAT = Target.atMost(1.5);
    private static final List<Route> ROUTES = List.of(
            new Route("get", number -> "/enterprises/" + Fleet.id(number)),
            new Route(
                    "list of the bound, from any page",
                    number -> "/enterprises?state=BOUND&pageSize=20&pageToken=" + token("e" + Fleet.id(number))),
            new Route("list by a rare state", number -> "/enterprises?state=KEY_STORED&pageSize=20"),
            new Route("list by domain", number -> "/enterprises?domain=seed-" + number + ".example"),
            new Route("list of those needing attention", number -> "/enterprises?needsAttention=true&pageSize=20"),
            new Route("one enterprise's events", number -> "/enterprises/" + Fleet.id(number) + "/events"),
            new Route("page of all events", number -> "/events?pageSize=20&pageToken=" + token("f" + 5 * number)));

    private final Bench bench;
    private final Random random = new Random(1);
    private final String sizes;
    private final Fleet large;
    private final Fleet small;

    private FleetRow(Bench bench) {
        this.bench = bench;
        // With fewer, pages would not fill, and the planner would be right to scan.
        small = Fleet.seed(bench.newDatabase(), 10_000);
        large = Fleet.seed(bench.newDatabase(), Math.max(small.size(), bench.scaled(1_000_000)));
        sizes = String.format(Locale.ROOT, " at %,d enterprises, over %,d", large.size(), small.size());
    }

    static void run(Bench bench) {
        var row = new FleetRow(bench);
        // The release serves the same two databases, as during an upgrade.
        row.report(bench.sides().map(row::serve));
        row.compareBuilds();
        row.claim();
    }

    /** The counts of reads cover each process's whole life, in which every periodic task runs at least once. */
    private Served serve(Bench side) {
        List<Sample.Pair> results;
        Fleet.Reads largeBefore = large.reads();
        Fleet.Reads smallBefore = small.reads();
        try (Service onLarge = start(side, large);
                Service onSmall = start(side, small)) {
            var first = new Side(large, onLarge);
            var second = new Side(small, onSmall);
            onboardAndCheck(onLarge);
            onboardAndCheck(onSmall);
            ROUTES.forEach(route -> compare(route, first, second, bench.scaled(500), 8));
            results = side.measure(
                    onLarge,
                    () -> ROUTES.stream()
                            .map(route -> compare(route, first, second, bench.scaled(150), 1))
                            .toList());
        }
        return new Served(
                results, large.reads().since(largeBefore), small.reads().since(smallBefore));
    }

    /** The counts of reads need one build at a time, so only these turns show whether one is slower than the other. */
    private void compareBuilds() {
        Both<Side> builds = bench.sides().map(side -> new Side(large, start(side, large)));
        try {
            ROUTES.forEach(route -> builds.inTurns(ROUNDS, side -> read(route, side, bench.scaled(500), 8)));
            for (Route route : ROUTES) {
                bench.result(
                        route.name() + " in the large fleet, one at a time, a second",
                        builds.inTurns(2 * ROUNDS, side -> read(route, side, bench.scaled(150), 1)),
                        Figure::rate,
                        Target.NONE);
            }
        } finally {
            builds.forEach(side -> side.service().close());
        }
    }

    private static Service start(Bench side, Fleet fleet) {
        Map<String, String> settings = new HashMap<>(Bench.NO_QUOTA);
        // Turns the search for old keys on, with none to find.
        settings.put("emm.rotation.max-age", "3650d");
        return side.start(fleet.database(), settings);
    }

    private void claim() {
        int claims = bench.scaled(100);
        WorkClaims.time(small, claims, random);
        Sample.Pair times = Sample.inTurns(
                ROUNDS,
                round -> WorkClaims.time(large, claims, random),
                round -> WorkClaims.time(small, claims, random));
        bench.result("claim of ten pieces of work" + sizes + ", median", ratio(times), FLAT);
    }

    private void onboardAndCheck(Service service) {
        for (String id : service.bound(20)) {
            bench.report().fail(bench.google().brokenFor(service.database().jdbcUrl(), id));
        }
    }

    private Sample.Pair compare(Route route, Side first, Side second, int requests, int atOnce) {
        return Sample.inTurns(
                ROUNDS, round -> read(route, first, requests, atOnce), round -> read(route, second, requests, atOnce));
    }

    private Sample read(Route route, Side side, int requests, int atOnce) {
        side.service()
                .replica()
                .management()
                .unchecked()
                .get("/actuator/prometheus")
                .is(200);
        List<String> paths =
                side.fleet().anyNumbers(requests, random).map(route.path()).toList();
        return side.service().caller().send(HttpMethod.GET, paths, atOnce, 200);
    }

    private void report(Both<Served> served) {
        for (Route route : ROUTES) {
            bench.result(
                    route.name() + sizes + ", median",
                    served,
                    it -> ratio(it.routes().get(ROUTES.indexOf(route))),
                    FLAT);
        }
        bench.result(
                "rows of large tables scanned by those routes, onboardings, periodic tasks and metrics",
                served,
                it -> Figure.of("%,d", it.onLarge().scanned()),
                Target.ZERO);
        bench.result(
                "index entries that they read" + sizes,
                served,
                it -> Figure.of(
                        "%.2f (%,d and %,d)",
                        (double) it.onLarge().indexed() / it.onSmall().indexed(),
                        it.onLarge().indexed(),
                        it.onSmall().indexed()),
                FLAT);
    }

    private static Figure ratio(Sample.Pair times) {
        return Figure.ratioOfMedians(times.first(), times.second());
    }

    private static String token(String key) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(key.getBytes(UTF_8));
    }
}
