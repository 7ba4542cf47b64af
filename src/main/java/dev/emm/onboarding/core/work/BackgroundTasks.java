package dev.emm.onboarding.core.work;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.RedactedException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Runs what must not be cancelled. A caller that hangs up does not stop a task, and shutdown waits for it: long enough
 * for a key that is on its way to arrive and be stored.
 */
@Component
public class BackgroundTasks implements SmartLifecycle {

    private static final Logger log = LoggerFactory.getLogger(BackgroundTasks.class);

    // After the web server has stopped, and before the event loops do.
    private static final int PHASE = 1_000;

    private final AtomicInteger tasks = new AtomicInteger();
    private final Sinks.One<Boolean> closing = Sinks.one();
    private final Duration grace;
    private volatile @Nullable Instant deadline;
    private volatile boolean running;

    BackgroundTasks(GoogleSettings google) {
        this.grace = google.timeout().multipliedBy(2).plusSeconds(5);
    }

    /** Runs the task when subscribed to, and to its end even if the subscriber leaves. */
    public <T> Mono<T> detach(Mono<T> task) {
        return Mono.defer(() -> task.doFirst(tasks::incrementAndGet)
                .doFinally(end -> tasks.decrementAndGet())
                .cache());
    }

    /** How many tasks are running. */
    public int size() {
        return tasks.get();
    }

    @SuppressWarnings("CheckReturnValue") // Nobody may cancel the task, so its Disposable has no use.
    public void launch(Mono<?> task) {
        detach(task).subscribe(null, BackgroundTasks::report);
    }

    static void report(Throwable error) {
        if (!ProblemException.isUnavailable(error)) {
            log.error("A background task failed.", RedactedException.copyOf(error));
        }
    }

    public boolean isClosing() {
        return deadline != null;
    }

    Mono<Boolean> closing() {
        return closing.asMono();
    }

    @EventListener(ContextClosedEvent.class)
    void beginClosing() {
        deadline = requireNonNullElse(deadline, Instant.now().plus(grace));
        var unused = closing.tryEmitValue(true);
    }

    @Override
    public void start() {
        running = true;
    }

    @Override
    public void stop() {
        beginClosing();
        Flux.interval(Duration.ZERO, Duration.ofMillis(20))
                .takeUntil(tick -> size() == 0 || Instant.now().isAfter(requireNonNull(deadline)))
                .then()
                .block();
        if (size() > 0) {
            log.warn("{} tasks outlasted the shutdown. Their leases will run out, and others go on.", size());
        }
        running = false;
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }
}
