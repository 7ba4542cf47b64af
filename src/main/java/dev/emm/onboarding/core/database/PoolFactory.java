package dev.emm.onboarding.core.database;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.Connection;
import java.time.Duration;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.PropertyMapper;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Makes pools as {@code spring.r2dbc.pool} describes. Spring Boot's own takes no rule for eviction or allocation. */
final class PoolFactory {

    private static final Retry WHILE_SERVER_IS_FULL = Retry.fixedDelay(40, Duration.ofMillis(100))
            .filter(Diagnosis::isServerFull)
            .onRetryExhaustedThrow((spec, last) -> last.failure());

    private final PrimaryConnectionFactory connections;
    private final R2dbcProperties.Pool settings;
    private final PoolEviction eviction;

    PoolFactory(DatabaseSettings database, R2dbcProperties.Pool settings) {
        this.connections = new PrimaryConnectionFactory(database);
        this.settings = settings;
        this.eviction = new PoolEviction(settings.getMaxIdleTime(), settings.getMaxLifeTime());
    }

    ConnectionPool general(int maxSize) {
        return pool(Math.min(maxSize, Math.max(settings.getInitialSize(), settings.getMinIdle())), maxSize);
    }

    ConnectionPool reserved(int maxSize) {
        return pool(1, maxSize);
    }

    /** Borrows from the first pool. While the server is full, it takes the first that has any connections. */
    Mono<Connection> borrowing(ConnectionPool... pools) {
        Supplier<ConnectionPool> choice = () -> Stream.of(pools)
                .filter(pool -> !connections.wasFullLately() || hasConnections(pool))
                .findFirst()
                .orElse(pools[0]);
        return Mono.defer(() -> choice.get().create()).retryWhen(WHILE_SERVER_IS_FULL);
    }

    private static boolean hasConnections(ConnectionPool pool) {
        PoolMetrics metrics = pool.getMetrics().orElseThrow();
        return metrics.idleSize() + metrics.acquiredSize() > 0;
    }

    private ConnectionPool pool(int minSize, int maxSize) {
        ConnectionPoolConfiguration.Builder pool = ConnectionPoolConfiguration.builder(connections)
                .initialSize(minSize)
                .maxSize(maxSize)
                .maxIdleTime(settings.getMaxIdleTime())
                .acquireRetry(settings.getAcquireRetry())
                .validationDepth(settings.getValidationDepth())
                .customizer(builder -> builder.evictionPredicate(eviction::isDue)
                        .destroyHandler(eviction::close)
                        .allocationStrategy(new PoolAllocation(minSize, maxSize, connections::wasFullLately)));
        PropertyMapper map = PropertyMapper.get();
        map.from(settings.getMaxAcquireTime()).to(pool::maxAcquireTime);
        map.from(settings.getMaxCreateConnectionTime()).to(pool::maxCreateConnectionTime);
        map.from(settings.getMaxValidationTime()).to(pool::maxValidationTime);
        map.from(settings.getValidationQuery()).whenHasText().to(pool::validationQuery);
        return new ConnectionPool(pool.build());
    }
}
