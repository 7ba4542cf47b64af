package dev.emm.onboarding.core.work;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Shares out a replica's {@code emm.work.concurrency} between new work and polls, so that neither starves the other.
 * New work that finds no slot is queued here, and not behind whatever backlog the database has. The queue is only a
 * shortcut: the work is saved, and a poll finds it if the queue is full or the replica dies.
 */
@Component
class JobExecutor {

    private static final int QUEUE_SIZE = 2_000;

    private final Queue<Mono<Void>> queue = new ArrayBlockingQueue<>(QUEUE_SIZE);
    private final AtomicInteger running = new AtomicInteger();
    private final BackgroundTasks background;
    private final WorkSettings settings;

    private int reserved;
    private int keptForPoll;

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
        return Mono.defer(() -> queue.isEmpty() && reserveForNewWork() ? task.doFinally(end -> release(1)) : otherwise);
    }

    void runNow(Mono<Void> job) {
        running.incrementAndGet();
        launch(job);
    }

    void runInTurn(Mono<Void> job) {
        if (queue.offer(job)) {
            advance();
        }
    }

    /**
     * Lends free slots to a poll, which fills them by {@link #runNow}.
     *
     * @return empty if none is free. The next ones to come free are then kept until the poll asks again.
     */
    <T> Mono<T> lend(int most, IntFunction<Mono<T>> poll) {

        return Mono.defer(() -> {
            int lent = reserveForPoll(most);
            return lent == 0 ? Mono.empty() : Mono.defer(() -> poll.apply(lent)).doFinally(end -> release(lent));
        });
    }

    private void advance() {
        for (Mono<Void> job = takeNext(); job != null; job = takeNext()) {
            launch(job);
        }
    }

    private void launch(Mono<Void> job) {
        background.launch(job.doFinally(end -> {
            running.decrementAndGet();
            advance();
        }));
    }

    private synchronized @Nullable Mono<Void> takeNext() {
        Mono<Void> job = free() > keptForPoll ? queue.poll() : null;
        if (job != null) {
            running.incrementAndGet();
        }
        return job;
    }

    private synchronized boolean reserveForNewWork() {
        boolean hasRoom = free() > keptForPoll;
        if (hasRoom) {
            reserved++;
        }
        return hasRoom;
    }

    private synchronized int reserveForPoll(int most) {
        int lent = Math.min(most, free());
        reserved += lent;
        keptForPoll = lent == 0 ? most : 0;
        return lent;
    }

    private void release(int slots) {
        synchronized (this) {
            reserved -= slots;
        }
        advance();
    }

    private int free() {
        return background.isClosing() ? 0 : Math.max(0, settings.concurrency() - running.get() - reserved);
    }
}
