package dev.emm.onboarding.core.work;

import static com.google.common.collect.Comparators.min;

import java.time.Duration;
import java.util.List;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Repeats each {@link PeriodicTask} while the {@link ServiceGate} is open, even after a run fails. */
@Component
class PeriodicTaskScheduler {

    private static final Duration BETWEEN_BATCHES = Duration.ofMillis(100);

    private final List<PeriodicTask> tasks;
    private final BackgroundTasks background;
    private final ServiceGate gate;

    PeriodicTaskScheduler(List<PeriodicTask> tasks, BackgroundTasks background, ServiceGate gate) {
        this.gate = gate;
        this.tasks = tasks;
        this.background = background;
    }

    @EventListener(ApplicationStartedEvent.class)
    void start() {
        tasks.forEach(task -> background.launch(repeatWhileAllowed(task)));
    }

    private Mono<Void> repeatWhileAllowed(PeriodicTask task) {
        return (task.needsOpenGate() ? gate.states() : Flux.just(true))
                .switchMap(allowed -> allowed ? repeat(task) : Mono.<Void>empty())
                .takeUntilOther(background.closing())
                .then();
    }

    // Each run is detached, so that shutdown ends the pauses but never a run that has claimed something.
    private Mono<Void> repeat(PeriodicTask task) {
        Duration shortPause = min(BETWEEN_BATCHES, task.period());
        return background
                .detach(Mono.defer(task::run))
                .doOnError(BackgroundTasks::report)
                .onErrorReturn(false)
                .flatMap(more -> Mono.delay(more ? shortPause : task.period()))
                .repeat()
                .then();
    }
}
