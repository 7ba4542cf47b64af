package dev.emm.onboarding.tokens;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/**
 * Gathers the ids that are asked for into few reads. Each caller gets the result of a read that began after it asked.
 * The busier the callers are, the larger the batches grow; a single caller does not wait. Caffeine's bulk loader
 * joins only the keys of one call, so it would cost a statement for each request.
 *
 * @param <T> the result of one read, for all its ids
 */
final class ReadBatcher<T> {

    /** The longest that a batch waits, whether for more ids or for an earlier read. */
    static final Duration LINGER = Duration.ofMillis(50);

    private final Function<Set<String>, Mono<T>> reader;
    private final Scheduler timer;
    private @Nullable Batch gathering;
    private int running;

    ReadBatcher(Function<Set<String>, Mono<T>> reader, Scheduler timer) {
        this.reader = reader;
        this.timer = timer;
    }

    /** Reads as soon as no other read is running. */
    Mono<T> soon(String id) {
        return Mono.fromFuture(() -> join(id, true), true);
    }

    /** Waits for more ids, so that one read serves them all. */
    Mono<T> batched(String id) {
        return Mono.fromFuture(() -> join(id, false), true);
    }

    private CompletableFuture<T> join(String id, boolean urgent) {
        Batch batch;
        boolean first;
        synchronized (this) {
            first = gathering == null;
            batch = gathering == null ? new Batch() : gathering;
            batch.ids.add(id);
            batch.urgent |= urgent;
            gathering = batch;
        }
        if (!startIfDue() && first) {
            var unused = timer.schedule(() -> expire(batch), LINGER.toMillis(), TimeUnit.MILLISECONDS);
        }
        return batch.result;
    }

    private void expire(Batch batch) {
        batch.overdue = true;
        var unused = startIfDue();
    }

    private boolean startIfDue() {
        Batch batch;
        synchronized (this) {
            batch = gathering;
            if (batch == null || !(batch.overdue || (batch.urgent && running == 0))) {
                return false;
            }
            gathering = null;
            running++;
        }
        var unused = Mono.defer(() -> reader.apply(batch.ids))
                .toFuture()
                .whenComplete((result, error) -> finish(batch, result, error));
        return true;
    }

    private void finish(Batch batch, @Nullable T result, @Nullable Throwable error) {
        synchronized (this) {
            running--;
        }
        if (error == null) {
            batch.result.complete(result);
        } else {
            batch.result.completeExceptionally(error);
        }
        var unused = startIfDue();
    }

    private final class Batch {

        private final Set<String> ids = new HashSet<>();
        private final CompletableFuture<T> result = new CompletableFuture<>();
        private boolean urgent;
        private volatile boolean overdue;
    }
}
