package dev.emm.onboarding.core.database;

import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import io.r2dbc.spi.Connection;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Tries the database as the service would use it, and changes nothing. Each failure names its cause and its fix. */
public final class DatabaseProbe {

    private static final Duration TIMEOUT = Duration.ofSeconds(15);

    private record Session(int pid, boolean kept) {}

    private record SessionView(Connection connection, int pid, boolean statementIsKept) {}

    private final DatabaseClient client = DatabaseClient.create(new BorrowedConnection());
    private final PrimaryConnectionFactory connections;

    /** Its random comment tells it apart from a statement that an earlier probe has left in a pooler's session. */
    private final String session = """
            SELECT pg_backend_pid() AS pid, EXISTS (
                SELECT FROM pg_prepared_statements
                WHERE starts_with(name, :driversPrefix) AND statement = current_query()) AS kept /* %s */
            """.formatted(RowIds.random());

    public DatabaseProbe(DatabaseSettings settings) {
        this.connections = new PrimaryConnectionFactory(settings);
    }

    public Mono<Void> connect() {
        return connections.probe();
    }

    /**
     * Fails behind a pooler that will mix up the driver's prepared statements, which otherwise shows only under load.
     * That takes connections that share or change their sessions, and statements that stay in a session under the
     * driver's own names. So a pooler in session mode passes, and so does one that keeps track of statements.
     */
    public Mono<Void> keepPreparedStatements() {
        // In this order, a pooler that hands out its sessions in turn cannot keep the two apart by chance.
        return connected(first -> connected(second -> Flux.just(first, first, second, second, first)
                        .concatMap(this::lookAtSession)
                        .collectList()))
                .filter(seen -> seen.stream().anyMatch(SessionView::statementIsKept) && !eachHasItsOwnSession(seen))
                .flatMap(mixedUp -> ProblemType.UNAVAILABLE
                        .because("A pooler changes the session under a connection. " + Diagnosis.POOLER)
                        .toError());
    }

    /** Needs the tables. */
    public Mono<Void> rehearseEnrollment() {
        return query(it -> it.sql(Writability.LARGE_REHEARSAL).then());
    }

    /** Runs a statement on a connection of its own. */
    public <T> Mono<T> query(Function<DatabaseClient, Mono<T>> statement) {
        return connected(connection -> BorrowedConnection.lend(connection, statement.apply(client)));
    }

    private Mono<SessionView> lookAtSession(Connection connection) {
        Mono<SessionView> view = client.sql(session)
                .bind("driversPrefix", "S_")
                .map(Rows.as(Session.class))
                .one()
                .map(seen -> new SessionView(connection, seen.pid(), seen.kept()));
        return BorrowedConnection.lend(connection, view);
    }

    private static boolean eachHasItsOwnSession(List<SessionView> seen) {
        return Stream.of(seen.stream(), seen.stream().map(SessionView::pid))
                .allMatch(each -> each.distinct().count() == 2);
    }

    private <T> Mono<T> connected(Function<Connection, Mono<T>> use) {
        return Mono.usingWhen(connections.create(), use, Connection::close)
                .timeout(TIMEOUT)
                .onErrorMap(
                        error -> !(error instanceof NoPrimaryException || error instanceof ProblemException),
                        error -> ProblemType.UNAVAILABLE
                                .because(Diagnosis.inServersWords(error))
                                .toException());
    }
}
