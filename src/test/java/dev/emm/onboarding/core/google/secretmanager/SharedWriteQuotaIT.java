package dev.emm.onboarding.core.google.secretmanager;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.World;
import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.ConnectionFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Flux;

/** The schedule is judged by the turns that it gives out, so that no test has to wait for a minute. */
class SharedWriteQuotaIT {

    private static final Duration ANY_WAIT = Duration.ofDays(1);
    private static World world;
    private static Database database;
    private static ConnectionFactory connections;

    @BeforeAll
    static void open() {
        world = new World();
        var context = new AtomicReference<ApplicationContext>();
        world.start(
                world.settings("emm.secrets.shared-writes-per-minute=600", "emm.work.key-patience=2h"), context::set);
        database = context.get().getBean(Database.class);
        connections = context.get().getBean(ConnectionFactory.class);
    }

    @AfterAll
    static void close() {
        world.close();
    }

    @BeforeEach
    void emptyTheSchedule() {
        world.database().sql("UPDATE write_quota SET next_free_at = now(), queue_end = now(); DELETE FROM write_log");
    }

    @ParameterizedTest
    @CsvSource({"600, 1", "600, 3", "61, 2"})
    void replicasTogetherFillEverySlidingMinuteAndNeverOverfillOne(int quota, int replicas) {
        // Nothing falls due while the test asks, so its own speed plays no part.
        world.database().sql("UPDATE write_quota SET next_free_at = now() + interval '1 hour'");

        List<Instant> writes = Flux.range(0, replicas)
                .map(replica -> new SharedWriteLimit(database, quota))
                .flatMap(limit -> Flux.range(0, quota / replicas)
                        .map(number -> number % 5 == 0 ? 1 : 2)
                        .concatMap(count -> limit.reserve(count, ANY_WAIT)
                                .flatMapIterable(it -> Collections.nCopies(count, it.turn()))))
                .collectSortedList()
                .block();

        Instant lastMinute = writes.get(writes.size() - 1).minusSeconds(60);
        assertThat(writes.stream().filter(lastMinute::isAfter).map(start -> inTheMinuteFrom(start, writes)))
                .isNotEmpty()
                .allSatisfy(count -> assertThat(count).isBetween((long) Math.ceil(0.97 * quota), (long) quota));
    }

    @Test
    void writesThatBunchUpBehindTheirPermitsNeverOverfillAMinute() {
        List<Reservation> writes = Flux.range(0, 2)
                .map(replica -> new SharedWriteLimit(database, 20))
                .flatMap(limit -> limit.logWrite().repeat(24))
                .collectList()
                .block();

        List<Instant> turns = writes.stream().map(Reservation::turn).toList();
        assertThat(turns.stream()
                        .mapToLong(start -> inTheMinuteFrom(start, turns))
                        .max())
                .hasValue(20);
        assertThat(writes).filteredOn(write -> write.delay().isZero()).hasSize(20);
    }

    @Test
    void everyWriteOfAnEnterprisesLifeIsLogged() {
        Customer customer = world.bound();
        customer.rotate(true).is(201);
        customer.offboard(false).is(200);

        long sent = customer.calls().stream()
                .filter(call -> call.method().isSecretWrite())
                .count();
        assertThat(world.database().value("SELECT count(*) FROM write_log")).isEqualTo(sent);
    }

    @Test
    void thoseWhoAreRefusedReserveNothingAndComeBackEachInTurn() {
        var limit = new SharedWriteLimit(database, 600);
        Instant free = limit.reserve(6_000, ANY_WAIT).block().turn().plusSeconds(612);

        Reservation first = limit.reserve(2, Duration.ofSeconds(2)).block();
        Reservation second = new SharedWriteLimit(database, 600)
                .reserve(2, Duration.ofSeconds(2))
                .block();

        assertThat(List.of(first, second)).noneMatch(Reservation::granted);
        assertThat(first.turn()).isBetween(free.minusSeconds(2), free);
        assertThat(Duration.between(first.turn(), second.turn()).toMillis()).isEqualTo(204);
        assertThat(limit.reserve(1, ANY_WAIT).block().turn()).isBetween(free, free.plusMillis(300));
    }

    @Test
    void noKeyIsMintedWhileAnotherReplicaHasUsedTheQuotaUp() {
        world.bound();
        new SharedWriteLimit(database, 600).reserve(6_000, ANY_WAIT).then().block();
        Customer customer = world.enrolled();

        customer.async().provision().is(202);

        assertThat(customer.awaitProblem("unavailable").at("/work/problem/detail"))
                .contains("write quota");
        assertThat(customer.count(Method.CREATE_SECRET)).isZero();
        assertThat(customer.atGoogle().keysMinted()).isZero();
    }

    @Test
    void aReplicasOwnLimitStillCapsIt() {
        var quota = new WriteQuota(settings(4, 600_000), database);
        assertThat(quota.reserve(2).block()).isNotNull();

        assertThatThrownBy(() -> quota.reserve(2).block()).matches(ProblemException::isUnavailable);
    }

    @Test
    void withNoLimitOfItsOwnAReplicaMayUseTheWholeSharedQuota() {
        assertThat(settings(null, 6_000).replicaWritesPerMinute()).isEqualTo(6_000);
        assertThat(settings(null, null).replicaWritesPerMinute()).isEqualTo(600);
    }

    @Test
    void withoutTheDatabaseOnlyAKeyInMemoryGetsAPermit() {
        var closed = new ConnectionPool(
                ConnectionPoolConfiguration.builder(connections).build());
        closed.dispose();
        var quota = new WriteQuota(settings(null, 600), new Database(closed));

        assertThatThrownBy(() -> quota.reserve(2).block()).hasMessageContaining("database");
        assertThatCode(() -> quota.await().block()).doesNotThrowAnyException();
    }

    private static long inTheMinuteFrom(Instant start, List<Instant> writes) {
        return writes.stream()
                .filter(at -> !at.isBefore(start) && at.isBefore(start.plusSeconds(60)))
                .count();
    }

    private static SecretsSettings settings(Integer own, Integer shared) {
        return new SecretsSettings(
                "project",
                "",
                null,
                List.of(),
                List.of(),
                null,
                Duration.ofDays(30),
                null,
                List.of(),
                null,
                own,
                shared);
    }
}
