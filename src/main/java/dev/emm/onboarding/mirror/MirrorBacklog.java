package dev.emm.onboarding.mirror;

import dev.emm.onboarding.core.keys.KeyMirror;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Queues the keys from before the setting, and keeps the gauge of all that wait. */
@Component
class MirrorBacklog implements PeriodicTask {

    private final AtomicLong waiting = new AtomicLong();
    private final MirrorRepository queue;
    private final KeyMirror mirror;
    private final WorkSettings work;

    MirrorBacklog(MirrorRepository queue, KeyMirror mirror, WorkSettings work, MeterRegistry meters) {
        this.queue = queue;
        this.mirror = mirror;
        this.work = work;
        Gauge.builder("emm.mirror.waiting", waiting::get)
                .description("Current keys that have yet to be copied to the mirror")
                .register(meters);
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(10);
    }

    @Override
    public Mono<Boolean> run() {
        return Mono.justOrEmpty(mirror.project())
                .flatMap(queue::scan)
                .delayUntil(more -> more ? Mono.empty() : queue.count().doOnNext(waiting::set))
                .defaultIfEmpty(false);
    }
}
