package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.testing.Patiently;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/** One thing for this build, and the same for the release. */
record Both<T>(T current, T released) {

    /** One after the other. */
    <R> Both<R> map(Function<T, R> mapper) {
        return new Both<>(mapper.apply(current), mapper.apply(released));
    }

    /** At the same time, for what a clock paces and not the processor. */
    <R> Both<R> mapAtOnce(Function<T, R> mapper) {
        CompletableFuture<R> other = Patiently.meanwhile(() -> mapper.apply(released));
        return new Both<>(mapper.apply(current), other.join());
    }

    void forEach(Consumer<T> action) {
        action.accept(current);
        action.accept(released);
    }

    /** Measures the two in turns. */
    Both<Sample> inTurns(int rounds, Function<T, Sample> round) {
        Sample.Pair sides = Sample.inTurns(rounds, turn -> round.apply(current), turn -> round.apply(released));
        return new Both<>(sides.first(), sides.second());
    }
}
