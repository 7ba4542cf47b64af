package dev.emm.onboarding.core.work;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Shares out a replica's {@code emm.work.concurrency} between new work and polls, so that neither starves the other.
 * New work that finds no slot lines up here, and not behind whatever backlog the database has. The line is only a
 * shortcut: the work is saved, and a poll finds it if the line is full or the replica dies.
 */
@Component
class JobExecutor {

    private static final int LONGEST_LINE = 2_000;

    private final Queue<Mono<Void>> line = new ArrayBlockingQueue<>(LONGEST_LINE);
    private final AtomicInteger running = new AtomicInteger();
    private final BackgroundTasks background;
    private final WorkSettings settings;

    private volatile int keptForPoll;

    JobExecutor(BackgroundTasks background, WorkSettings settings, MeterRegistry meters) {
        this.background = background;
        this.settings = settings;
        Gauge.builder("emm.work.running", running::get)
                .description("Jobs that this replica is running")
                .register(meters);
    }

    /**
     * Keeps a slot free while the task runs, which fills it by {@link #runNow}.
     *
     * @param otherwise what to do if a new job would have to wait
     */
    <T> Mono<T> reserving(Mono<T> task, Mono<T> otherwise) {
        return Mono.defer(() -> {
            if (!line.isEmpty() || free() <= keptForPoll) {
                return otherwise;
            }
            running.incrementAndGet();
            return task.doFinally(end -> release());
        });
    }

    void runNow(Mono<Void> job) {
        running.incrementAndGet();
        background.launch(job.doFinally(end -> release()));
    }

    void runInTurn(Mono<Void> job) {
        if (line.offer(job)) {
            advance();
        }
    }

    /**
     * Lends free slots to a poll, which fills them by {@link #runNow}.
     *
     * @return empty if none is free. The next ones to come free are then kept until the poll asks again.
     */
    <T> Mono<T> lend(int most, IntFunction<Mono<T>> poll) {
        keptForPoll = most;
        int lent = Math.min(most, free());
        return lent <= 0
                ? Mono.empty()
                : poll.apply(lent).doFinally(end -> {
                    keptForPoll = 0;
                    advance();
                });
    }

    private void release() {
        running.decrementAndGet();
        advance();
    }

    private void advance() {
        while (free() > keptForPoll) {
            Mono<Void> job = line.poll();
            if (job == null) {
                return;
            }
            runNow(job);
        }
    }

    private int free() {
        return background.isClosing() ? 0 : settings.concurrency() - running.get();
    }
}
