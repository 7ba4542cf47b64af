package dev.emm.onboarding.core.database;

import io.r2dbc.postgresql.PostgresqlConnectionFactory;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Connects to whichever host takes writes, and to no other. Each host has a time limit of its own, and the last primary
 * is tried first. The driver's own failover has neither, so one frozen host would stop it for good.
 */
public final class PrimaryConnectionFactory implements ConnectionFactory {

    private static final Logger log = LoggerFactory.getLogger(PrimaryConnectionFactory.class);
    private static final Duration FULL_FOR = Duration.ofSeconds(10);

    private final DatabaseSettings settings;
    private final Duration limit;
    private volatile DatabaseHost lastPrimary;
    private volatile long fullUntil = System.nanoTime();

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
            Map<DatabaseHost, Throwable> failures = new LinkedHashMap<>();
            return Flux.fromIterable(candidates())
                    .concatMap(host -> connect(host)
                            .doOnNext(connection -> lastPrimary = host)
                            .doOnError(error -> failures.put(host, error))
                            .onErrorComplete())
                    .next()
                    .switchIfEmpty(Mono.error(() -> noPrimary(failures)));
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

    /** Whether the server has just refused a connection because it has too many. */
    boolean wasFullLately() {
        return System.nanoTime() - fullUntil < 0;
    }

    private NoPrimaryException noPrimary(Map<DatabaseHost, Throwable> failures) {
        List<String> causes = failures.entrySet().stream()
                .map(failure -> failure.getKey() + ": " + Diagnosis.inServersWords(failure.getValue()))
                .toList();
        boolean full = failures.values().stream().anyMatch(Diagnosis::isServerFull);
        if (full && !wasFullLately()) {
            fullUntil = System.nanoTime() + FULL_FOR.toNanos();
            log.warn("The database has no connection to spare, so statements wait their turn. {}", causes);
        }
        return new NoPrimaryException(causes, full);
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
        // The driver reads the password and the TLS files here, so renewing them needs no restart.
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
