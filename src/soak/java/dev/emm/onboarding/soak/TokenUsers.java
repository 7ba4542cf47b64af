package dev.emm.onboarding.soak;

import dev.emm.onboarding.load.Breakage;
import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Customers' servers that ask for tokens throughout the run. The broken ones retry in a loop. The healthy ones have
 * short-lived tokens, so that they keep needing Google, and may be refused only for an outage or a fault of their own.
 */
final class TokenUsers {

    private static final int OF_EACH = 20;
    private static final Duration BROKEN_PAUSE = Duration.ofMillis(200);
    private static final Duration HEALTHY_PAUSE = Duration.ofMillis(500);
    private static final Duration TOKEN_LIFETIME = Duration.ofSeconds(20);

    /** How long an outage or a fault may be felt: a time-out or a breaker's pause, and a second more. */
    private static final Duration AFTERMATH = Duration.ofSeconds(4);

    // The machine is shared, and can be too busy for a moment.
    private static final double REFUSALS_TOLERATED = 0.01;
    // One a second on each replica, and the health checks.
    private static final double MOST_ATTEMPTS_A_SECOND = Replicas.COUNT + 1;

    private final SimulatedGoogle google;
    private final Replicas replicas;
    private final Outages outages;
    private final List<String> healthy;
    private final List<String> broken;
    private final List<Runnable> repairs = new ArrayList<>();
    private final List<CompletableFuture<Boolean>> loops = new ArrayList<>();
    private final AtomicInteger retries = new AtomicInteger();
    private final AtomicInteger served = new AtomicInteger();
    private final Queue<String> refusals = new ConcurrentLinkedQueue<>();
    private final Queue<String> failures = new ConcurrentLinkedQueue<>();
    private volatile boolean stopped;
    private double attemptsASecond;

    /** Onboards them, so it comes before the faults. */
    TokenUsers(SimulatedGoogle google, Replicas replicas, Outages outages) {
        this.google = google;
        this.replicas = replicas;
        this.outages = outages;
        this.healthy = Stream.generate(this::onboard).limit(OF_EACH).toList();
        this.broken = Stream.generate(this::onboard).limit(OF_EACH).toList();
    }

    /** Breaks the broken ones, lets all ask while the task runs, and then repairs them. */
    void askDuring(Runnable task) {
        IntStream.range(0, OF_EACH).forEach(i -> repairs.add(Breakage.number(i).inflictOn(broken.get(i), google)));
        healthy.forEach(id -> google.behaviour().set(Trait.TOKEN_LIFETIME, TOKEN_LIFETIME, id));
        Instant start = Instant.now();
        int before = attemptsForTheBroken();
        broken.forEach(id -> loop(BROKEN_PAUSE, place -> retry(id, place)));
        healthy.forEach(id -> loop(HEALTHY_PAUSE, place -> askAndJudge(id, place)));
        try {
            task.run();
        } finally {
            stopped = true;
        }
        loops.forEach(CompletableFuture::join);
        attemptsASecond = 1000.0
                * (attemptsForTheBroken() - before)
                / OF_EACH
                / Duration.between(start, Instant.now()).toMillis();
        repairs.forEach(Runnable::run);
    }

    /** For when the faults have ended. */
    void write(Report report) {
        Stream.concat(broken.stream(), healthy.stream())
                .filter(id -> !Tool.within(
                        Duration.ofSeconds(30),
                        () -> ask(id, 0).filter(Console::isSuccess).isPresent()))
                .forEach(id -> failures.add("no token at the end (" + id + ")"));
        if (served.get() == 0 || refusals.size() > REFUSALS_TOLERATED * served.get()) {
            failures.add("healthy customers got only " + served + " tokens from replicas in no outage");
            failures.addAll(refusals);
        }
        if (attemptsASecond > MOST_ATTEMPTS_A_SECOND) {
            failures.add("broken customers cost too many calls to Google");
        }
        report.row("token requests of " + OF_EACH + " broken customers", retries);
        report.row("accesses a second for each of them", String.format(Locale.ROOT, "%.2f", attemptsASecond));
        report.row("tokens for " + OF_EACH + " healthy customers, from replicas in no outage", served);
        report.row("refusals of those, with no fault of their own", refusals.size());
        report.fail(List.copyOf(failures));
    }

    private void retry(String id, int place) {
        retries.incrementAndGet();
        if (ask(id, place).filter(Console::isSuccess).isPresent()) {
            failures.add("a token for a broken customer (" + id + ")");
        }
    }

    private void askAndJudge(String id, int place) {
        Instant since = Instant.now().minus(AFTERMATH);
        Optional<Response> answer = ask(id, place);
        Optional<String> token = answer.filter(Console::isSuccess).map(it -> it.at("/accessToken"));
        if (!outages.isCalmSince(place, since)) {
            return;
        }
        if (token.isEmpty()) {
            if (google.calls().of(id).stream()
                    .noneMatch(
                            call -> call.fault().isPresent() && call.arrivedAt().isAfter(since))) {
                refusals.add("refused: " + answer.map(Response::text).orElse("no answer") + " (" + id + ")");
            }
        } else if (token.flatMap(google.accounts()::holderOf)
                .equals(Optional.of(google.playEmm().enterprise(id).accountSet()))) {
            served.incrementAndGet();
        } else {
            failures.add("a token that does not work (" + id + ")");
        }
    }

    private Optional<Response> ask(String id, int place) {
        try {
            return Optional.of(replicas.api(place).post("/enterprises/" + id + "/access-token"));
        } catch (UncheckedIOException noAnswer) {
            return Optional.empty();
        }
    }

    private void loop(Duration pause, IntConsumer request) {
        loops.add(Patiently.meanwhile(() -> {
            for (int place = 0; !stopped; place++) {
                request.accept(place);
                Tool.pause(pause);
            }
            return true;
        }));
    }

    private int attemptsForTheBroken() {
        return broken.stream()
                .mapToInt(id -> google.calls().count(id, Method.ACCESS_VERSION))
                .sum();
    }

    private String onboard() {
        String id = google.playEmm().newEnterprise(World.newDomain());
        Patiently.until(() -> Console.isSuccess(replicas.api(0).put("/enterprises/" + id)));
        replicas.api(0)
                .waiting(60)
                .post("/enterprises/" + id + "/service-account")
                .isIn("BOUND");
        return id;
    }
}
