package dev.emm.onboarding.core.work;

import java.time.Duration;
import reactor.core.publisher.Mono;

/** Something that every replica does again and again. Runs of one periodic task never overlap on a replica. */
public interface PeriodicTask {

    Duration period();

    /** Does one batch, and tells whether more is waiting. If so, the next run follows after a short pause. */
    Mono<Boolean> run();

    /** Only the task that moves the {@link ServiceGate} runs while that is closed. */
    default boolean needsOpenGate() {
        return true;
    }
}
