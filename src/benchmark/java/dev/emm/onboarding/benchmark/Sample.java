package dev.emm.onboarding.benchmark;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * How long each of some operations took, and all of them together.
 *
 * @param roundRates the operations a second in each round that went into it
 */
record Sample(List<Double> millis, Duration elapsed, List<Double> roundRates) {

    static final Sample EMPTY = new Sample(List.of(), Duration.ZERO, List.of());

    /** One round. */
    Sample(List<Double> millis, Duration elapsed) {
        this(millis, elapsed, List.of(perSecond(millis, elapsed)));
    }

    /** The two sides of a ratio. */
    record Pair(Sample first, Sample second) {}

    static Pair inTurns(int rounds, IntFunction<Sample> first, IntFunction<Sample> second) {
        List<Sample> sides = inTurns(rounds, List.of(first, second));
        return new Pair(sides.get(0), sides.get(1));
    }

    /** Measures the sides in turn, there and back, so that a drift of the machine or the JIT falls on all alike. */
    static List<Sample> inTurns(int rounds, List<IntFunction<Sample>> sides) {
        List<Sample> sums = new ArrayList<>(Collections.nCopies(sides.size(), EMPTY));
        for (int round = 0; round < rounds; round++) {
            for (int turn = 0; turn < sides.size(); turn++) {
                int side = round % 2 == 0 ? turn : sides.size() - 1 - turn;
                sums.set(side, sums.get(side).plus(sides.get(side).apply(round)));
            }
        }
        return sums;
    }

    static Sample of(Runnable operation) {
        long start = System.nanoTime();
        operation.run();
        long nanos = System.nanoTime() - start;
        return new Sample(List.of(nanos / 1e6), Duration.ofNanos(nanos));
    }

    Sample plus(Sample other) {
        return new Sample(
                Stream.concat(millis.stream(), other.millis.stream()).toList(),
                elapsed.plus(other.elapsed),
                Stream.concat(roundRates.stream(), other.roundRates.stream()).toList());
    }

    double median() {
        return percentile(50);
    }

    /** By nearest rank. */
    double percentile(int percent) {
        return millis.stream().sorted().toList().get((int) Math.ceil(millis.size() * percent / 100.0) - 1);
    }

    double perSecond() {
        return perSecond(millis, elapsed);
    }

    private static double perSecond(List<Double> millis, Duration elapsed) {
        return millis.size() * 1e9 / elapsed.toNanos();
    }
}
