package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Two replicas, a database and a simulator, on which many histories run at once. */
final class Stage implements AutoCloseable {

    static final Duration TIMEOUT = Duration.ofSeconds(2);
    static final Duration SETTLE = Duration.ofSeconds(1);
    static final Duration QUIET = TIMEOUT.plus(SETTLE);

    /** Well within the quiet period, since no service can cope with a request that lands after it. */
    static final Duration LATEST_ACT = Duration.ofMillis(1500);

    static final Duration BACK_OFF = Duration.ofSeconds(2);

    private static final int FEWEST_AT_ONCE = 20;
    private static final int MOST_AT_ONCE = 600;
    private static final int STEP = 3;
    private static final Duration BETWEEN_PROBES = Duration.ofMillis(100);
    private static final Duration RESPONSIVE = Duration.ofMillis(250);

    private final World world = new World();
    private final String callerToken = world.issuer().tokenForEverything("console");
    private final boolean withMirror;
    private final List<Api> replicas;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final AtomicInteger running = new AtomicInteger();
    private final String probe;
    private int room = FEWEST_AT_ONCE;

    Stage(boolean withMirror) {
        this.withMirror = withMirror;
        // Short keys cost a fraction to sign with. A switch gives some histories long ones.
        world.google().behaviour().set(Trait.KEY_BITS, 1024);
        // A secret is created by either replica, so some have delayed destruction and some do not.
        replicas = List.of(start(), start("emm.secrets.destroy-delay=1d"));
        // The first requests load classes for longer than a time-out.
        replicas.forEach(replica -> world.enrolled().via(replica).provision());
        probe = world.enrolled().path();
    }

    /** Starts a history once there is room for it. */
    synchronized CompletableFuture<Finding> play(History history) {
        while (running.get() >= room) {
            adjustRoom();
        }
        running.incrementAndGet();
        return meanwhile(() -> new Trial(this, history).run())
                .whenComplete((finding, failure) -> running.decrementAndGet());
    }

    <T> CompletableFuture<T> meanwhile(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, threads);
    }

    SimulatedGoogle google() {
        return world.google();
    }

    Api replica(int number) {
        return replicas.get(number);
    }

    String callerToken() {
        return callerToken;
    }

    Postgres database() {
        return world.database();
    }

    World world() {
        return world;
    }

    /** Lets time pass, where that is part of a history. */
    static void pause(Duration time) {
        try {
            Thread.sleep(Math.max(0, time.toMillis()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
        world.close();
    }

    /**
     * Overload would turn into time-outs that no history has drawn. So the room grows only while a request is quick to
     * pass through a replica, the database and the simulator.
     */
    private void adjustRoom() {
        Instant asked = Instant.now();
        replica(0).put(probe);
        Duration lag = Duration.between(asked, Instant.now());
        int wanted = lag.compareTo(RESPONSIVE) < 0 ? room + STEP : room - room / 10;
        room = Math.max(FEWEST_AT_ONCE, Math.min(wanted, MOST_AT_ONCE));
        pause(BETWEEN_PROBES.minus(lag));
    }

    private Api start(String... more) {
        Stream<String> settings = Stream.of(
                "emm.google.timeout=" + TIMEOUT,
                "emm.work.settle=" + SETTLE,
                "emm.work.key-patience=2s",
                "emm.work.retry-min=400ms",
                "emm.work.retry-max=" + BACK_OFF,
                "emm.work.poll=500ms",
                "emm.work.stall-after=2s",
                "emm.work.concurrency=256",
                "emm.rotation.overlap=1s",
                "management.observations.enable.all=false",
                "logging.level.root=" + System.getProperty("explorer.log", "OFF"));
        Stream<String> mirror =
                withMirror ? Stream.of("emm.secrets.mirror-project=" + Project.MIRROR.id()) : Stream.empty();
        return world.start(Stream.of(settings, mirror, Stream.of(more))
                        .flatMap(Function.identity())
                        .toArray(String[]::new))
                .api()
                .unchecked();
    }
}
