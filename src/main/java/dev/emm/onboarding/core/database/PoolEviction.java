package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ValidationDepth;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.pool.PooledRefMetadata;

/**
 * When a pooled connection is replaced. Whatever has broken, silenced or demoted one connection has
 * probably done so to all. So when one is lost, all that are older than the loss go too, and no further request has to
 * fail to find them out. One that is in use ends its statement first.
 */
final class PoolEviction {

    private final Duration maxIdleTime;
    private final @Nullable Duration maxLifeTime;
    private volatile long lastLoss = System.nanoTime();

    PoolEviction(Duration maxIdleTime, @Nullable Duration maxLifeTime) {
        this.maxIdleTime = maxIdleTime;
        this.maxLifeTime = maxLifeTime;
    }

    boolean isDue(Connection connection, PooledRefMetadata age) {
        return age.lifeTime() > Duration.ofNanos(System.nanoTime() - lastLoss).toMillis() + 1
                || exceeds(age.idleTime(), maxIdleTime)
                || exceeds(age.lifeTime(), maxLifeTime);
    }

    Mono<Void> close(Connection connection) {
        return Mono.from(connection.validate(ValidationDepth.LOCAL))
                .filter(open -> !open)
                .doOnNext(lost -> lastLoss = System.nanoTime())
                .then(Mono.from(connection.close()));
    }

    private static boolean exceeds(long millis, @Nullable Duration limit) {
        return limit != null && !limit.isNegative() && millis >= limit.toMillis();
    }
}
