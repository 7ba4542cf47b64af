package dev.emm.onboarding.core.database;

import java.time.Duration;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Readiness: whether a statement gets through to the primary, by the same path as any other. A primary whose writes
 * fail, as on a full disk, still counts: its replicas can answer reads.
 */
@Component
class DatabaseHealthIndicator implements ReactiveHealthIndicator {

    /** Shorter than the probe's time-out: an answer that comes too late is not counted, and raises no alert. */
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Database database;

    DatabaseHealthIndicator(Database database) {
        this.database = database;
    }

    @Override
    public Mono<Health> health() {
        return database.requirePrimary()
                .timeout(TIMEOUT)
                .thenReturn(Health.up().build())
                .onErrorReturn(Health.down().build());
    }
}
