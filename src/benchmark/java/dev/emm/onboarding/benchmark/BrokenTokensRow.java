package dev.emm.onboarding.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/**
 * What healthy customers feel of broken ones whose servers retry in a loop. The broken ones' pauses also run out while
 * they rest, so their rounds have more calls to Google than a steady run.
 */
final class BrokenTokensRow {

    private static final int ROUNDS = 12;
    private static final int BROKEN = 100;
    private static final Duration RETRY_PERIOD = Duration.ofMillis(100);

    private static final Duration ROUND = Duration.ofSeconds(4);

    private final Service service;
    private final List<String> broken;
    private final List<String> cached;
    private final AtomicInteger retries = new AtomicInteger();
    private long refused;

    private BrokenTokensRow(Service service) {
        this.service = service;
        this.broken = service.bound(BROKEN);
        this.cached = TokensRow.repeated(service.bound(100), 1_000);
    }

    static void run(Bench bench, Service service) {
        new BrokenTokensRow(service).measure(bench);
    }

    private void measure(Bench bench) {
        int each = 10;
        List<String> uncached = service.bound(ROUNDS * each);
        service.google().breakAll(broken);
        // Two cores that are this busy take a minute to compile the path of an error.
        IntStream.range(0, bench.scaled(16)).forEach(round -> besideTheBroken(List.of()));

        retries.set(0);
        int callsBefore = service.google().callCount();
        Sample.Pair rates = bench.measure(
                service,
                () -> Sample.inTurns(
                        ROUNDS,
                        round -> besideTheBroken(uncached.subList(round * each, (round + 1) * each)),
                        round -> healthyLoad()));
        double seconds = rates.first().elapsed().toMillis() / 1000.0;
        int calls = service.google().callCount() - callsBefore - 2 * uncached.size();

        bench.result(
                "healthy customers' tokens while %s broken ones retry 10 times a second, over the rate without them"
                        .formatted(BROKEN),
                Figure.ratioOfRates(rates.first(), rates.second()),
                Target.atLeast(0.8));
        bench.result("healthy customers' requests that were refused", Figure.of("%d", refused), Target.ZERO);
        bench.result(
                "the broken ones' requests a second, and the calls to Google that they cause",
                Figure.of("%.0f and %.0f", retries.get() / seconds, calls / seconds),
                Target.NONE);
    }

    /** The newcomers have no cached token, so they show that Google can still be reached. They are not timed. */
    private Sample besideTheBroken(List<String> newcomers) {
        var retrying = service.caller()
                .keepAsking(broken, RETRY_PERIOD)
                .doOnNext(status -> {
                    assertThat(status).as("a broken customer's answer").isIn(409, 422, 503);
                    retries.incrementAndGet();
                })
                .then()
                .toFuture();
        try {
            Sample sample = healthyLoad();
            refused += service.caller().refusalsOf(newcomers);
            assertThat(retrying).isNotDone();
            return sample;
        } finally {
            retrying.cancel(true);
        }
    }

    private Sample healthyLoad() {
        Sample sample = Sample.EMPTY;
        while (sample.elapsed().compareTo(ROUND) < 0) {
            sample = sample.plus(service.caller().tokens(cached));
        }
        return sample;
    }
}
