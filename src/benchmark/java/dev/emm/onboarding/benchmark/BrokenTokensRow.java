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

    private static final int ROUNDS = 8;
    private static final int BROKEN = 100;
    private static final Duration RETRY_PERIOD = Duration.ofMillis(100);

    private static final Duration ROUND = Duration.ofSeconds(2);

    /** @param rates of the healthy customers' requests, with the broken ones and without them */
    private record Result(Sample.Pair rates, double retryRate, double callRate, long refused) {}

    private final Service service;
    private final List<String> broken;
    private final List<String> cached;
    private int retries;
    private long refused;

    private BrokenTokensRow(Service service) {
        this.service = service;
        this.broken = service.bound(BROKEN);
        this.cached = TokensRow.repeated(service.bound(100), 1_000);
    }

    static void run(Bench bench, Both<Service> pair) {
        Both<Result> results = pair.map(service -> new BrokenTokensRow(service).measure(bench.sideOf(service)));
        bench.result(
                "requests a second while %s broken customers retry 10 times a second, theirs included, over the rate without them"
                        .formatted(BROKEN),
                results,
                it -> Figure.of(
                        "%.2f (the healthy ones' alone: %s)",
                        (it.rates().first().perSecond() + it.retryRate())
                                / it.rates().second().perSecond(),
                        Figure.ratioOfRates(it.rates().first(), it.rates().second())
                                .text()),
                Target.atLeast(0.92));
        bench.result(
                "healthy customers' requests that were refused",
                results,
                it -> Figure.of("%d", it.refused()),
                Target.ZERO);
        bench.result(
                "the broken ones' requests a second, and the calls to Google that they cause",
                results,
                it -> Figure.of("%.0f and %.0f", it.retryRate(), it.callRate()),
                Target.NONE);
    }

    private Result measure(Bench bench) {
        int each = 10;
        List<String> uncached = service.bound(ROUNDS * each);
        service.google().breakAll(broken);
        // Two cores that are this busy take long to compile the path of an error.
        IntStream.range(0, bench.scaled(16)).forEach(round -> besideTheBroken(List.of()));

        retries = 0;
        int callsBefore = service.callsFor(broken);
        Sample.Pair rates = bench.measure(
                service,
                () -> Sample.inTurns(
                        ROUNDS,
                        round -> besideTheBroken(uncached.subList(round * each, (round + 1) * each)),
                        round -> healthyLoad()));
        double seconds = rates.first().elapsed().toMillis() / 1000.0;
        return new Result(rates, retries / seconds, (service.callsFor(broken) - callsBefore) / seconds, refused);
    }

    /** The newcomers have no cached token, so they show that Google can still be reached. They are not timed. */
    private Sample besideTheBroken(List<String> newcomers) {
        var answered = new AtomicInteger();
        var retrying = service.caller()
                .keepAsking(broken, RETRY_PERIOD)
                .doOnNext(status -> {
                    assertThat(status).as("a broken customer's answer").isIn(409, 422, 503);
                    answered.incrementAndGet();
                })
                .then()
                .toFuture();
        try {
            Sample sample = healthyLoad();
            retries += answered.get();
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
