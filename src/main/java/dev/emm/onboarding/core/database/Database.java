package dev.emm.onboarding.core.database;

import dev.emm.onboarding.core.problem.OncePerSecond;
import dev.emm.onboarding.core.problem.ProblemType;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.postgresql.api.PostgresqlException;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.Readable;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * Runs statements that are built with Spring's {@link DatabaseClient}, each as a transaction of its own. Nothing here
 * can open a longer one, so no connection is ever held across a call to Google, and a frozen replica keeps no lock.
 *
 * <p>A statement that has started runs to its end or its time limit even if its subscriber leaves, which always returns
 * the connection to the pool. A connection that is silent or read-only is closed, so the pool replaces it. An outage
 * becomes an {@code unavailable} problem; the statement may have committed all the same.
 */
public class Database {

    /** Qualifies the bean whose connections are kept for token requests and readiness. Run only plain reads on it. */
    public static final String TOKEN_READS = "tokenReads";

    /** Qualifies the bean whose connections are kept for the audit events of token requests. */
    public static final String TOKEN_AUDITS = "tokenAudits";

    private static final Logger log = LoggerFactory.getLogger(Database.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(1);

    private final DatabaseClient client = DatabaseClient.create(new BorrowedConnection());
    private final OncePerSecond warnings = new OncePerSecond();
    private final Mono<Connection> connections;
    private final boolean behindPooler;
    private volatile boolean diskWasFull;

    /** For connections straight to PostgreSQL. */
    public Database(ConnectionFactory connections) {
        this(Mono.defer(() -> Mono.from(connections.create())), false);
    }

    Database(Mono<Connection> connections, boolean behindPooler) {
        this.connections = connections;
        this.behindPooler = behindPooler;
    }

    /** Starts a statement. Bind its parameters, and then pass it to one of the methods that run it. */
    public GenericExecuteSpec sql(String text) {
        return client.sql(text);
    }

    /** A parameter of type text: the value's {@code toString()}, or null. */
    public static Object text(@Nullable Object value) {
        return value == null ? Parameters.in(String.class) : value.toString();
    }

    /** The rows that can be mapped. Any other is logged and left out, so that it holds up no other enterprise. */
    public <T> Mono<List<T>> list(GenericExecuteSpec statement, Function<Readable, T> mapper) {
        return rows(statement, mapper)
                .map(rows -> rows.stream().flatMap(Optional::stream).toList());
    }

    /** The only row, or empty if there is none. A row that cannot be mapped is an {@code internal-error} problem. */
    public <T> Mono<T> one(GenericExecuteSpec statement, Function<Readable, T> mapper) {
        return rows(statement, mapper)
                .mapNotNull(DataAccessUtils::singleResult)
                .map(row -> row.orElseThrow(Rows.UNREADABLE::toException));
    }

    protected <T> Mono<List<Optional<T>>> rows(GenericExecuteSpec statement, Function<Readable, T> mapper) {
        return execute(statement.map(row -> Rows.tryToMap(row, mapper)).all().collectList());
    }

    /** How many rows the statement changed. */
    public Mono<Long> update(GenericExecuteSpec statement) {
        return execute(statement.fetch().rowsUpdated());
    }

    public Mono<Void> run(GenericExecuteSpec statement) {
        return update(statement).then();
    }

    /** The database's clock, which is the one that all replicas share. */
    public Mono<Instant> now() {
        return one(sql("SELECT now()"), Rows.as(Instant.class));
    }

    /** Fails unless a new enterprise could be recorded now. Ask before an act that cannot be repeated. */
    public Mono<Void> requireWritable() {
        return Mono.defer(() -> diskWasFull
                ? run(sql(Writability.LARGE_REHEARSAL)).doOnSuccess(fits -> diskWasFull = false)
                : run(sql(Writability.REHEARSAL)));
    }

    /** Matches the error of a statement that has violated the constraint or unique index of this name. */
    public static Predicate<Throwable> violationOf(String constraint) {
        return error -> error.getCause() instanceof PostgresqlException refusal
                && refusal.getErrorDetails().getConstraintName().equals(Optional.of(constraint));
    }

    Mono<Void> requirePrimary() {
        return execute(sql(Writability.QUERY).map(Writability::require).all().then());
    }

    private <T> Mono<T> execute(Mono<T> statement) {
        Mono<T> result = Mono.usingWhen(
                        connections,
                        connection -> ReadCommitted.run(connection, BorrowedConnection.lend(connection, statement))
                                .timeout(TIMEOUT),
                        Connection::close,
                        (connection, error) -> closeIfUnfit(connection, error).thenEmpty(connection.close()),
                        Connection::close)
                .onErrorMap(Diagnosis::isOutage, this::unavailable)
                // The driver would otherwise restore the caller's trace on its thread for each message from the server.
                .contextWrite(callers -> Context.empty());
        // A cached source is never cancelled. This time limit also counts the wait for a connection.
        return Mono.defer(result::cache).timeout(TIMEOUT, Mono.error(() -> unavailable(new TimeoutException())));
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
        return attempt.timeout(CLOSE_TIMEOUT).onErrorComplete();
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
