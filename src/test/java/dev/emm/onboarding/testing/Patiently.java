package dev.emm.onboarding.testing;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.awaitility.core.ThrowingRunnable;

/** Waits on conditions. The limit is there to end a test that has failed, and says nothing about speed. */
public final class Patiently {

    private Patiently() {}

    public static void until(Callable<Boolean> condition) {
        waiting().until(condition);
    }

    public static <T> T until(Callable<T> value, Predicate<T> condition) {
        return waiting().until(value, condition);
    }

    public static void untilAsserted(ThrowingRunnable assertion) {
        waiting().untilAsserted(assertion);
    }

    /** Runs the task so many times at once, and gives the results in order. */
    public static <T> List<T> together(int times, java.util.function.IntFunction<T> task) {
        var start = new java.util.concurrent.Phaser(times);
        List<CompletableFuture<T>> runs = IntStream.range(0, times)
                .mapToObj(number -> meanwhile(() -> {
                    start.arriveAndAwaitAdvance();
                    return task.apply(number);
                }))
                .toList();
        return runs.stream().map(CompletableFuture::join).toList();
    }

    /** Runs the task on a thread of its own. */
    public static <T> CompletableFuture<T> meanwhile(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, run -> new Thread(run).start());
    }

    /** The polls slow down, since many tests wait at once and most polls are requests. */
    private static ConditionFactory waiting() {
        return Awaitility.await()
                .atMost(Duration.ofMinutes(3))
                .pollDelay(Duration.ZERO)
                .pollInterval((polls, previous) -> Duration.ofMillis(Math.min(20L * polls, 200)))
                .dontCatchUncaughtExceptions()
                .pollInSameThread();
    }
}
