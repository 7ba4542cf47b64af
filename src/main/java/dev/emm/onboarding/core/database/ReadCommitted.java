package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Result;
import java.util.Set;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Every statement is written for {@code READ COMMITTED}, and to wait for its locks. Where the server's defaults differ,
 * the statement gets a transaction that says so. A setting of the session would not do: behind a pooler, the next
 * statement runs in another session.
 */
final class ReadCommitted {

    /** The server ends the transaction of a replica that freezes in it, before others give up on its locks. */
    private static final String BEGIN = """
            BEGIN ISOLATION LEVEL READ COMMITTED;
            SET LOCAL lock_timeout = 0;
            SET LOCAL idle_in_transaction_session_timeout = '3s'""";

    /** A failure to serialize, and a lock that was given up. Either has undone the statement. */
    private static final Set<String> CAUSED_BY_DEFAULTS = Set.of("40001", "55P03");

    private ReadCommitted() {}

    /** The connection knows the default that it met when it was opened, which may have changed since. */
    static <T> Mono<T> run(Connection connection, Mono<T> statement) {
        return IsolationLevel.READ_COMMITTED.equals(connection.getTransactionIsolationLevel())
                ? statement.onErrorResume(
                        error -> CAUSED_BY_DEFAULTS.contains(Diagnosis.sqlState(error)),
                        error -> inTransaction(connection, statement))
                : inTransaction(connection, statement);
    }

    private static <T> Mono<T> inTransaction(Connection connection, Mono<T> statement) {
        return send(connection, BEGIN)
                .then(statement)
                .delayUntil(result -> send(connection, "COMMIT"))
                .onErrorResume(
                        error -> send(connection, "ROLLBACK").onErrorComplete().then(Mono.error(error)));
    }

    private static Mono<Void> send(Connection connection, String command) {
        return Flux.defer(() -> connection.createStatement(command).execute())
                .concatMap(Result::getRowsUpdated)
                .then();
    }
}
