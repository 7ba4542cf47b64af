package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The gauge of what waits, the same on every replica. */
@Component
class ReaperMetrics implements PeriodicTask {

    private final AtomicLong waiting = new AtomicLong();
    private final ReaperRepository queue;
    private final WorkSettings work;

    ReaperMetrics(ReaperRepository queue, WorkSettings work, MeterRegistry meters) {
        this.queue = queue;
        this.work = work;
        Gauge.builder("emm.reaper.waiting", waiting::get)
                .description("Versions that will be destroyed once emm.secrets.retention has passed")
                .register(meters);
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(10);
    }

    @Override
    public Mono<Boolean> run() {
        return queue.countCandidates().doOnNext(waiting::set).thenReturn(false);
    }
}
