package dev.emm.onboarding.soak;

import dev.emm.onboarding.load.Options;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.sandbox.LocalPostgres;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Promises;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/**
 * Onboards many enterprises through two real processes while Google, the processes and PostgreSQL fail, then stops the
 * faults and requires that all came to its goal with no promise broken. Meanwhile {@link TokenUsers} ask for
 * tokens. The seed fixes each customer's plan and the
 * order of the outages, though not how they interleave.
 */
public final class Soak {

    private static final Duration TIMEOUT = Duration.ofSeconds(3);
    private static final Duration SETTLE = Duration.ofSeconds(7);
    private static final Duration LEASE = Duration.ofSeconds(5);

    // The promises hold for requests that are delayed by less than TIMEOUT + SETTLE. Both of these stay within that.
    private static final Duration FREEZE = LEASE.plusSeconds(2);
    private static final Duration LATEST_ACT = Duration.ofSeconds(6);

    private static final Duration TIME_TO_REST = Duration.ofMinutes(5);
    private static final int CALLERS = 128;

    private final Options options = new Options("soak");
    private final int onboardings = options.count("onboardings");
    private final int rate = options.count("rate");
    private final long seed = options.parse("seed", "a whole number", Long::valueOf);
    private final double faultShare = options.share("faults");
    private final Duration calm = options.duration("calm");
    private final Duration limit = options.duration("limit");

    private Soak() {}

    public static void main(String[] args) {
        Tool.run(() -> new Soak().run());
    }

    private boolean run() throws IOException {
        var jar = new ProductionJar(options);
        Path folder = Tool.freshFolder("soak");
        LocalPostgres postgres = LocalPostgres.startDurable();
        var world = new World(Postgres.of(postgres.newDatabase()));
        Runtime.getRuntime().addShutdownHook(new Thread(world::close));
        world.google().behaviour().set(Trait.KEY_BITS, 2048);
        jar.prepare(world.plainSettings());
        var replicas = new Replicas(jar, settings(world), world.issuer().tokenForEverything("soak"), folder);

        var random = new SplittableRandom(seed);
        var outages = new Outages(replicas, postgres, FREEZE, random.nextLong());
        var tokenUsers = new TokenUsers(world.google(), replicas, outages);
        Instant start = Instant.now();
        var console = new Console(replicas, start.plus(limit));
        List<Journey> journeys = IntStream.range(0, onboardings)
                .mapToObj(number -> new Journey(world.google(), console, random.split()))
                .toList();
        var kinds = EnumSet.complementOf(EnumSet.of(Fault.Kind.REFUSE));
        world.google().faults().randomly(seed, faultShare, kinds, EnumSet.allOf(Method.class), LATEST_ACT);
        tokenUsers.askDuring(() -> {
            CompletableFuture<Void> load = travel(journeys, start);
            outages.injectUntil(load, calm);
            load.join();
        });

        Tool.say("All requests are sent. The faults end.");
        Instant faultsEnded = Instant.now();
        world.google().faults().clear();
        Tool.within(TIME_TO_REST, () -> isAtRest(world));
        Instant rested = Instant.now();

        var report = new Report("measure", "count");
        var promises = new Promises(world.google(), world.database(), TIMEOUT.plus(SETTLE))
                .withFrozenLeasesOf(LEASE, outages::sentAt);
        new Reckoning(world, journeys, report).write(outages, console, promises.broken());
        tokenUsers.write(report);
        report.row("seconds under load", Duration.between(start, faultsEnded).toSeconds());
        report.row(
                "seconds from then to rest",
                Duration.between(faultsEnded, rested).toSeconds());
        report.note(String.format(
                Locale.ROOT,
                "Seed %s. A fault is injected into %.1f%% of calls. Time-out %s s, settle %s s, lease %s s, freeze %s s.",
                seed,
                100 * faultShare,
                TIMEOUT.toSeconds(),
                SETTLE.toSeconds(),
                LEASE.toSeconds(),
                FREEZE.toSeconds()));
        report.noteMachine(jar, world.database());
        return report.publish(folder);
    }

    private CompletableFuture<Void> travel(List<Journey> journeys, Instant start) {
        ExecutorService callers = Executors.newFixedThreadPool(CALLERS);
        var ended = new AtomicInteger();
        return CompletableFuture.allOf(IntStream.range(0, onboardings)
                .mapToObj(number -> CompletableFuture.runAsync(
                        () -> {
                            Tool.pause(Duration.between(Instant.now(), start.plusMillis(1000L * number / rate)));
                            journeys.get(number).travel();
                            int count = ended.incrementAndGet();
                            if (count % Math.max(1, onboardings / 20) == 0) {
                                Tool.say(count + " of " + onboardings + " customers have sent their requests");
                            }
                        },
                        callers))
                .toArray(CompletableFuture[]::new));
    }

    private static Map<String, String> settings(World world) {
        return world.settings(
                "emm.google.timeout=" + TIMEOUT,
                "emm.work.settle=" + SETTLE,
                "emm.work.lease=" + LEASE,
                "emm.work.key-patience=60s",
                "emm.work.retry-min=250ms",
                "emm.work.retry-max=2s",
                "emm.work.poll=250ms");
    }

    private static boolean isAtRest(World world) {
        return world.google().faults().pendingLateActs() == 0
                && world.database()
                        .sql("SELECT FROM enterprise WHERE work_status = 'RUNNING' LIMIT 1")
                        .isEmpty();
    }
}
