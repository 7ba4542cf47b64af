package dev.emm.onboarding.core.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import io.r2dbc.pool.ConnectionPool;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import org.springframework.mock.env.MockEnvironment;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The network stops carrying bytes and closes nothing. Recovery is counted in failed statements, not in seconds. */
@Tag("slow")
class SilentDatabaseIT {

    private static final int POOL_SIZE = 6;
    private static final Postgres postgres = Postgres.newDatabase();

    private final DatabaseRelay first = new DatabaseRelay(postgres);
    private final DatabaseRelay second = new DatabaseRelay(postgres);
    private ConnectionPool pool;

    SilentDatabaseIT() throws IOException {}

    @AfterEach
    void close() throws IOException {
        pool.dispose();
        first.close();
        second.close();
    }

    @Test
    @Execution(CONCURRENT)
    void oneSilentConnectionHasTheWholePoolReplaced() {
        Database database = connect("//" + first.host());
        first.silenceOpenConnections();

        assertThat(answers(database)).isFalse();
        Patiently.until(() -> pool.getMetrics().orElseThrow().acquiredSize() == 0);

        // Lending sends nothing, so it is the eviction alone that closes the other five.
        Patiently.until(this::lends);
        Patiently.until(() -> first.stillWaiting() == 0);
        Patiently.until(() -> answers(database));
    }

    @Test
    @Execution(CONCURRENT)
    void readinessDoesNotWaitForTheStatementsTimeLimit() {
        Database database = connect("//" + first.host());
        first.freeze();

        // The answer's timer starts first and is a second shorter, so a slow machine delays both alike.
        Mono<Status> probeGivesUp = Mono.delay(Duration.ofSeconds(3)).thenReturn(Status.UNKNOWN);
        Mono<Status> answer = new DatabaseHealthIndicator(database).health().map(Health::getStatus);

        assertThat(Mono.firstWithValue(answer, probeGivesUp).block()).isEqualTo(Status.DOWN);
    }

    @Test
    @Execution(CONCURRENT)
    void aFrozenFirstHostIsPassedOverAndNotAskedAgain() {
        Database database = connect("failover://" + first.host() + "," + second.host());
        first.freeze();

        Patiently.until(() -> answers(database));
        Patiently.until(() -> first.stillWaiting() == 0);

        int asked = first.accepted();
        ((PrimaryConnectionFactory) pool.unwrap()).probe().block();
        assertThat(first.accepted()).isEqualTo(asked);
    }

    @Test
    @Execution(CONCURRENT)
    void aHangingServerCollectsNoSocketsAndIsUsedAgainWhenItWakes() {
        Database database = connect("//" + first.host());
        first.freeze();
        var direct = new PrimaryConnectionFactory(DatabaseSettings.from(
                environment("//" + first.host()).withProperty("spring.r2dbc.properties.connectTimeout", "PT1S")));

        assertThatThrownBy(() -> direct.probe().block()).hasMessageContaining(first.host() + ": No answer in time");
        assertThat(answers(database)).isFalse();

        first.thaw();
        Patiently.until(() -> answers(database));
        Patiently.until(() -> first.stillWaiting() == 0);
    }

    @Test
    @Execution(CONCURRENT)
    void aStatementThatIsGivenUpLeavesNoSessionWaitingForItsLock() throws SQLException {
        Database database = connect("//" + first.host());
        try (Connection holder = postgres.connect();
                Statement statement = holder.createStatement()) {
            statement.execute("SELECT pg_advisory_lock(7)");

            assertThatThrownBy(() -> database.run(database.sql("SELECT pg_advisory_xact_lock(7)"))
                            .block())
                    .hasMessageContaining("cannot reach its database");

            Patiently.until(() -> postgres.sql("SELECT FROM pg_locks WHERE objid = 7 AND NOT granted")
                    .isEmpty());
        }
    }

    private Database connect(String hosts) {
        pool = new PoolFactory(DatabaseSettings.from(environment(hosts)), new R2dbcProperties.Pool())
                .general(POOL_SIZE);
        Patiently.until(() -> fillPool() == POOL_SIZE);
        return new Database(pool);
    }

    /** Borrows all at once, and gives how many are idle then. The pool's warmup() loses its permits if one fails. */
    private int fillPool() {
        Flux.range(0, POOL_SIZE)
                .flatMap(number -> pool.create().onErrorComplete())
                .collectList()
                .flatMapIterable(borrowed -> borrowed)
                .flatMap(connection -> connection.close())
                .then()
                .block();
        return pool.getMetrics().orElseThrow().idleSize();
    }

    private MockEnvironment environment(String hosts) {
        var environment = new MockEnvironment();
        postgres.settings().forEach(environment::setProperty);
        return environment.withProperty("spring.r2dbc.url", "r2dbc:postgresql:" + hosts + first.path());
    }

    private boolean lends() {
        return pool.create()
                .delayUntil(connection -> connection.close())
                .hasElement()
                .onErrorReturn(false)
                .block();
    }

    private static boolean answers(Database database) {
        return database.now().hasElement().onErrorReturn(false).block();
    }
}
