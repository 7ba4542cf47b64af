package dev.emm.onboarding.mirror;

import dev.emm.onboarding.core.keys.KeyMirror;
import dev.emm.onboarding.core.work.PeriodicTask;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Queues the offboarded enterprises that the trigger has missed: those from before the setting, and those that a replica
 * with no markers took from the queue during a rollout.
 */
@Component
class MarkerBacklog implements PeriodicTask {

    private final MirrorRepository queue;
    private final KeyMirror mirror;

    MarkerBacklog(MirrorRepository queue, KeyMirror mirror) {
        this.queue = queue;
        this.mirror = mirror;
    }

    @Override
    public Duration period() {
        return Duration.ofHours(1);
    }

    @Override
    public Mono<Boolean> run() {
        return Mono.justOrEmpty(mirror.project()).flatMap(queue::queueUnmarked).defaultIfEmpty(false);
    }
}
