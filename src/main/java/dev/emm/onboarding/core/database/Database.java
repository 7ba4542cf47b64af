package dev.emm.onboarding.core.database;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.ProblemType;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Readable;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.r2dbc.BadSqlGrammarException;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Runs one statement at a time, each as a transaction of its own. Nothing here can open a longer one, so no connection
 * is ever held across a call to Google, and a frozen replica holds no lock.
 *
 * <p>A statement that has started runs to its end even if its subscriber leaves, which always returns the connection
 * to the pool. An outage becomes an {@code unavailable} problem; the statement may have committed all the same.
 */
@Component
public class Database {

    private static final Logger log = LoggerFactory.getLogger(Database.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final AtomicLong lastWarningSecond = new AtomicLong();
    private final DatabaseClient client;

    public Database(ConnectionFactory connections) {
        this.client = DatabaseClient.create(connections);
    }

    public <T> Mono<List<T>> list(Sql sql, Function<Readable, T> mapper) {
        Mono<List<T>> rows = Mono.defer(() -> client.sql(sql.text())
                .bindValues(sql.values())
                .map(mapper)
                .all()
                .collectList());
        // A cached source is never cancelled.
        return Mono.defer(rows::cache).timeout(TIMEOUT).onErrorMap(this::translate);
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

    /** Fails unless the server takes writes. Ask before an act that cannot be repeated and must be recorded. */
    public Mono<Void> requireWritable() {
        return one(
                        Sql.of("SELECT current_setting('transaction_read_only') AS read_only"),
                        row -> new RowReader(row).text("read_only"))
                .filter("off"::equals)
                .switchIfEmpty(Mono.error(() -> ProblemType.UNAVAILABLE
                        .because("The service's database is read-only. Try again shortly.")
                        .toException()))
                .then();
    }

    private Throwable translate(Throwable error) {
        if (error instanceof DataIntegrityViolationException || error instanceof BadSqlGrammarException) {
            return error;
        }
        warn(requireNonNullElse(error.getCause(), error));
        return ProblemType.UNAVAILABLE
                .because("The service cannot reach its database. Try again shortly.")
                .toException();
    }

    // PostgreSQL's messages can quote a row, so only the class and the SQLSTATE are logged; in an outage, once a
    // second.
    private void warn(Throwable cause) {
        long second = Instant.now().getEpochSecond();
        if (lastWarningSecond.getAndSet(second) != second) {
            String sqlState = cause instanceof R2dbcException driver ? driver.getSqlState() : null;
            log.warn("A statement failed: {}, SQLSTATE {}", cause.getClass().getName(), sqlState);
        }
    }
}
