package dev.emm.onboarding.core.database;

import io.r2dbc.postgresql.PostgresqlConnectionFactory;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Connects to whichever host takes writes, and to no other. Each host has a time limit of its own, and the last primary
 * is tried first. The driver's own failover has neither, so one frozen host would stop it for good.
 */
public final class PrimaryConnectionFactory implements ConnectionFactory {

    private final DatabaseSettings settings;
    private final Duration limit;
    private volatile DatabaseHost lastPrimary;

    public PrimaryConnectionFactory(DatabaseSettings settings) {
        this.settings = settings;
        this.limit = settings.connectTimeout();
        this.lastPrimary = settings.hosts().get(0);
        try {
            settings.driverConfiguration(lastPrimary).build();
        } catch (IllegalArgumentException e) {
            throw DriverOptions.invalid("an option", "is not valid: " + e.getMessage());
        }
    }

    /** Fails with a {@link NoPrimaryException}. */
    @Override
    public Mono<Connection> create() {
        return Mono.defer(() -> {
            List<String> causes = new ArrayList<>();
            return Flux.fromIterable(candidates())
                    .concatMap(host -> connect(host)
                            .doOnNext(connection -> lastPrimary = host)
                            .doOnError(error -> causes.add(host + ": " + Diagnosis.inServersWords(error)))
                            .onErrorComplete())
                    .next()
                    .switchIfEmpty(Mono.error(() -> new NoPrimaryException(causes)));
        });
    }

    /** Opens a connection and closes it. It changes nothing, and works on an empty database. */
    public Mono<Void> probe() {
        return create().flatMap(connection -> Mono.from(connection.close()));
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return BorrowedConnection.POSTGRESQL;
    }

    private List<DatabaseHost> candidates() {
        DatabaseHost first = lastPrimary;
        return settings.hosts().stream()
                .sorted(Comparator.comparing(host -> !host.equals(first)))
                .toList();
    }

    private Mono<Connection> connect(DatabaseHost host) {
        // Later than the time-out, so that silence is reported as such, and not as a closed socket.
        var deadline = new SocketDeadline(limit.multipliedBy(2));
        // The driver reads the TLS files here, so a renewed certificate needs no restart.
        return Mono.fromCallable(() -> new PostgresqlConnectionFactory(settings.driverConfiguration(host)
                        .loopResources(deadline)
                        .codecRegistrar(ValueCodec::register)
                        .build()))
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(driver -> driver.create()
                        .flatMap(PrimaryConnectionFactory::ifWritable)
                        .timeout(limit))
                .doOnNext(connection -> deadline.keepOpenSockets());
    }

    private static Mono<Connection> ifWritable(Connection connection) {
        return Flux.from(connection.createStatement(Writability.QUERY).execute())
                .concatMap(result -> result.map(Writability::require))
                .then(Mono.just(connection))
                .onErrorResume(error -> Mono.from(connection.close()).then(Mono.error(error)));
    }
}
