package dev.emm.onboarding.core.database;

import dev.emm.onboarding.core.problem.OncePerSecond;
import dev.emm.onboarding.core.problem.ProblemType;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Readable;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.r2dbc.connection.ConnectionFactoryUtils;
import org.springframework.stereotype.Component;
import org.springframework.util.ConcurrentLruCache;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * Runs one statement at a time, each as a transaction of its own. Nothing here can open a longer one, so no connection
 * is ever held across a call to Google, and a frozen replica keeps no lock. The server's defaults make no difference:
 * see {@link ReadCommitted} and {@link StoredText}.
 *
 * <p>A statement that has started runs to its end or its time limit even if its subscriber leaves, which always returns
 * the connection to the pool. A connection that is silent or read-only is closed, so the pool replaces it;
 * {@code DatabaseClient} would hide it. An outage becomes an {@code unavailable} problem; the statement may have
 * committed all the same.
 */
@Component
public class Database {

    private static final Logger log = LoggerFactory.getLogger(Database.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final Duration GOODBYE = Duration.ofSeconds(1);

    private final ConcurrentLruCache<String, NumberedSql> numbered = new ConcurrentLruCache<>(256, NumberedSql::of);
    private final OncePerSecond warnings = new OncePerSecond();
    private final ConnectionFactory connections;
    private final boolean behindPooler;
    private volatile @Nullable StoredText format;
    private volatile boolean diskWasFull;

    @Autowired
    Database(ConnectionFactory connections, ConfigurableEnvironment environment) {
        this(connections, DatabaseSettings.from(environment).isBehindPooler());
    }

    /** For connections straight to PostgreSQL. */
    public Database(ConnectionFactory connections) {
        this(connections, false);
    }

    private Database(ConnectionFactory connections, boolean behindPooler) {
        this.connections = connections;
        this.behindPooler = behindPooler;
    }

    public <T> Mono<List<T>> list(Sql sql, Function<Readable, T> mapper) {
        Mono<List<T>> rows = Mono.usingWhen(
                        Mono.<Connection>from(connections.create()),
                        connection -> execute(connection, sql, mapper),
                        Connection::close,
                        (connection, error) -> closeIfUnfit(connection, error).thenEmpty(connection.close()),
                        Connection::close)
                .onErrorMap(error -> translate(error, sql))
                // The driver would otherwise restore the caller's trace on its thread for each message from the server.
                .contextWrite(callers -> Context.empty());
        // A cached source is never cancelled. This time limit also counts the wait for a connection.
        return Mono.defer(rows::cache).timeout(TIMEOUT, Mono.error(() -> unavailable(new TimeoutException())));
    }

    /** The first row, or empty if there is none. */
    public <T> Mono<T> one(Sql sql, Function<Readable, T> mapper) {
        return list(sql, mapper).mapNotNull(rows -> rows.isEmpty() ? null : rows.get(0));
    }

    /** How many rows the statement returned. */
    public Mono<Integer> count(Sql sql) {
        return list(sql, row -> true).map(List::size);
    }

    public Mono<Void> run(Sql sql) {
        return count(sql).then();
    }

    /** The database's clock, which is the one that all replicas share. */
    public Mono<Instant> now() {
        return one(Sql.of("SELECT now()"), row -> new RowReader(row).instant("now"));
    }

    /** Fails unless a new enterprise could be recorded now. Ask before an act that cannot be repeated. */
    public Mono<Void> requireWritable() {
        return Mono.defer(() -> diskWasFull
                ? run(Sql.of(Writability.LARGE_REHEARSAL)).doOnSuccess(fits -> diskWasFull = false)
                : run(Sql.of(Writability.REHEARSAL)));
    }

    Mono<Void> requirePrimary() {
        return list(Sql.of(Writability.QUERY), Writability::require).then();
    }

    private <T> Mono<List<T>> execute(Connection connection, Sql sql, Function<Readable, T> mapper) {
        NumberedSql statement = numbered.get(sql.text());
        return formatOf(connection)
                .flatMap(text -> ReadCommitted.run(
                        connection, rows(() -> statement.bind(connection, sql.values(), text), mapper)))
                .timeout(TIMEOUT);
    }

    private Mono<StoredText> formatOf(Connection connection) {
        StoredText known = format;
        return known != null
                ? Mono.just(known)
                : rows(
                                () -> connection.createStatement(StoredText.QUERY),
                                row -> new RowReader(row).text("server_encoding"))
                        .map(encoding -> new StoredText(encoding.get(0)))
                        .doOnNext(found -> format = found);
    }

    private static <T> Mono<List<T>> rows(Supplier<Statement> statement, Function<Readable, T> mapper) {
        return Flux.defer(() -> statement.get().execute())
                .concatMap(result -> result.map(mapper))
                .collectList();
    }

    private Mono<Void> closeIfUnfit(Connection pooled, Throwable error) {
        boolean silent = error instanceof TimeoutException;
        if ((silent || Diagnosis.sqlState(error).equals(Writability.READ_ONLY_SQLSTATE))
                && pooled instanceof Wrapped<?> wrapper
                && wrapper.unwrap() instanceof PostgresqlConnection connection) {
            // A session that waits for a lock does not notice a closed socket, and such sessions would fill the server.
            // But PgBouncer 1.18 crashes on a request to cancel that outlives its client.
            return briefly(silent && !behindPooler ? connection.cancelRequest() : Mono.empty())
                    .then(briefly(connection.close()));
        }
        return Mono.empty();
    }

    private static Mono<Void> briefly(Mono<Void> attempt) {
        return attempt.timeout(GOODBYE).onErrorComplete();
    }

    private Throwable translate(Throwable error, Sql sql) {
        boolean statementsFault = error instanceof R2dbcDataIntegrityViolationException
                || (error instanceof R2dbcBadGrammarException && !Diagnosis.isPoolersDoing(error));
        return statementsFault
                ? ConnectionFactoryUtils.convertR2dbcException("execute", sql.text(), (R2dbcException) error)
                : unavailable(error);
    }

    private Throwable unavailable(Throwable cause) {
        // In an outage every statement fails, so one a second is logged.
        if (warnings.isDue()) {
            log.warn("A statement failed: {}", Diagnosis.ofStatement(cause));
        }
        boolean diskIsFull = Diagnosis.sqlState(cause).equals(Writability.DISK_FULL_SQLSTATE);
        if (diskIsFull) {
            diskWasFull = true;
        }
        return ProblemType.UNAVAILABLE
                .because(
                        diskIsFull
                                ? "The disk of the service's database is full. Try again later."
                                : "The service cannot reach its database, or write to it. Try again shortly.")
                .toException();
    }
}
