package dev.emm.onboarding.core.database;

import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Readiness: whether a statement gets through, by the same path and within the same time as any other. */
@Component
class DatabaseHealthIndicator implements ReactiveHealthIndicator {

    private final Database database;

    DatabaseHealthIndicator(Database database) {
        this.database = database;
    }

    @Override
    public Mono<Health> health() {
        return database.now()
                .thenReturn(Health.up().build())
                .onErrorReturn(Health.down().build());
    }
}
