package dev.emm.onboarding.core.database;

import java.time.Duration;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Readiness: whether a statement gets through to the primary. It takes the path of token reads, so statements that
 * wait for a lock do not take the replica out of service. A primary whose writes fail, as on a full disk, still counts.
 */
@Component
class DatabaseHealthIndicator implements ReactiveHealthIndicator {

    /** Shorter than the probe's time-out: an answer that comes too late is not counted, and raises no alert. */
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Database database;

    DatabaseHealthIndicator(@Qualifier(Database.TOKEN_READS) Database database) {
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
