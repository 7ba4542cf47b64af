package dev.emm.onboarding.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The database is up, but something in it is wrong. The replica logs in as its own user, with a mounted password. */
@ExtendWith(OutputCaptureExtension.class)
@Tag("slow")
class TroubledDatabaseIT {

    private static final String USER = "troubled";

    private static World world;
    private static Postgres database;
    private static Replica replica;
    private static Path password;

    @BeforeAll
    static void start() throws IOException {
        world = new World();
        database = world.database();
        database.sql("CREATE USER %s PASSWORD 'first'; GRANT ALL ON SCHEMA public TO %1$s".formatted(USER));
        Path mount = Files.createDirectory(world.folder().resolve("database"));
        password = Files.writeString(mount.resolve("spring.r2dbc.password"), "first\n");
        Map<String, String> settings =
                world.settings("spring.r2dbc.username=" + USER, "spring.config.import=configtree:" + mount + "/");
        settings.remove("spring.r2dbc.password");
        replica = world.start(settings, context -> {});
    }

    @AfterEach
    void liftTheLimit() {
        database.sql("ALTER USER " + USER + " CONNECTION LIMIT -1");
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void requestsThatWaitForALockedRowStarveNoOtherCustomersTokens() throws SQLException {
        Customer locked = world.bound();
        Customer cached = world.bound();
        Customer uncached = world.bound();
        cached.accessToken().is(200);

        try (var waiters = new Waiters("SELECT FROM enterprise WHERE id = '%s' FOR UPDATE", locked)) {
            uncached.accessToken().is(200);
            cached.via(caller("newcomer")).accessToken().is(200);
            waiters.checkUntilTheyGiveUp(cached);
        }
    }

    @Test
    void requestsThatWaitToWriteAnEventStarveNoCachedToken() throws SQLException {
        Customer cached = world.bound();
        cached.accessToken().is(200);

        try (var waiters = new Waiters("LOCK event", world.bound())) {
            waiters.checkUntilTheyGiveUp(cached);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            work_goal = 'FROM_A_NEWER_RELEASE' | 200
            work_actor = NULL                  | 200
            ledger = '"s3cret"'                | 200
            key_type = 'FROM_A_NEWER_RELEASE'  | 500
            secret_version = 's3cret'          | 500
            """)
    void aRowThatCannotBeReadFailsAlone(String damage, int tokenStatus, CapturedOutput log) {
        List<Customer> fleet = Stream.generate(world::bound).limit(2).toList();
        Customer broken = fleet.get(0);
        Customer neighbour = fleet.get(1);

        database.sql("""
                UPDATE enterprise SET %s WHERE id = '%s';
                UPDATE enterprise SET work_status = 'RUNNING', health_due_at = now() WHERE id IN ('%2$s', '%s')
                """.formatted(damage, broken.id(), neighbour.id()));

        neighbour.awaitRest().isIn("BOUND");
        broken.get().isProblem(500, "internal-error").saying("cannot be read");
        assertThat(Patiently.together(20, i -> fleet.get(i % 2).accessToken().is(i % 2 == 0 ? tokenStatus : 200)))
                .hasSize(20);
        assertThat(listOneByOne()).contains(neighbour.id()).doesNotContain(broken.id());
        Patiently.until(() -> log.getOut().contains("stored for enterprise " + broken.id() + " cannot be read"));
        assertThat(log.getOut()).doesNotContain("s3cret");
    }

    @Test
    void aQueueRowThatCannotBeReadHoldsUpNoOther(CapturedOutput log) {
        database.sql("""
                INSERT INTO reaper_queue (enterprise_id, suspects) VALUES ('broken', '[{"since": "never"}]'), ('sound', '[]')""");

        Patiently.until(() -> database.query("SELECT FROM reaper_queue WHERE enterprise_id = 'sound'")
                .isEmpty());
        Patiently.until(() -> log.getOut().contains("stored for enterprise broken cannot be read"));
    }

    @Test
    void aConstraintThatIsNotTheCallersConcernIsNotBlamedOnIt() {
        Customer customer = world.enrolled();
        database.sql("CREATE UNIQUE INDEX one_event ON event (enterprise_id) WHERE enterprise_id = '%s'"
                .formatted(customer.id()));

        customer.offboard(true).isProblem(500, "internal-error");
    }

    @Test
    void aRotatedPasswordIsTakenUp() throws IOException {
        Customer customer = world.enrolled();

        database.sql("ALTER USER " + USER + " PASSWORD 'second${a:b}'");
        endSessions();
        Patiently.until(() -> customer.get().status() == 503);
        Files.writeString(password, "second${a:b}\n");

        Patiently.until(() -> customer.get().status() == 200);
    }

    /** With one connection, two of the three pools get none of their own. */
    @ParameterizedTest
    @ValueSource(ints = {8, 1})
    void aBurstWaitsForTheConnectionsThatTheServerAllows(int allowed) {
        Customer customer = world.bound();
        database.sql("ALTER USER " + USER + " CONNECTION LIMIT " + allowed);
        endSessions();
        Patiently.until(() -> customer.get().status() == 200);

        List<Response> answers = Patiently.together(
                48, i -> i % 3 == 0 ? customer.via(caller("burst-" + i)).accessToken() : customer.get());

        assertThat(answers).allSatisfy(answer -> answer.is(200));
    }

    private static void endSessions() {
        database.sql("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = ?", USER);
    }

    private static Api caller(String name) {
        return world.api().as(world.issuer().token(name, "enterprises.token"));
    }

    private static List<String> listOneByOne() {
        List<String> ids = new ArrayList<>();
        for (String token = ""; token != null; ) {
            Response page = world.api()
                    .get("/enterprises?pageSize=1" + (token.isEmpty() ? "" : "&pageToken=" + token))
                    .is(200);
            ids.addAll(page.each("enterprises", "id"));
            token = page.at("/nextPageToken");
        }
        return ids;
    }

    /** A lock, and more requests that wait for it than the replica has connections. */
    private static final class Waiters implements AutoCloseable {

        private final Connection holder = database.connect();
        private final List<CompletableFuture<Response>> requests;

        Waiters(String lock, Customer customer) throws SQLException {
            List<Api> callers =
                    IntStream.range(0, 40).mapToObj(i -> caller("waiter-" + i)).toList();
            holder.setAutoCommit(false);
            holder.createStatement().execute(lock.formatted(customer.id()));
            requests = callers.stream()
                    .flatMap(caller -> Stream.of(
                            Patiently.meanwhile(customer.via(caller)::accessToken),
                            Patiently.meanwhile(() -> customer.async().rotate(false))))
                    .toList();
            Patiently.until(() -> replica.metric("r2dbc_pool_pending_connections") >= 20);
        }

        void checkUntilTheyGiveUp(Customer served) {
            Patiently.until(() -> {
                served.accessToken().is(200);
                replica.management().get("/actuator/health/readiness").is(200);
                return requests.stream().allMatch(CompletableFuture::isDone);
            });
        }

        @Override
        public void close() throws SQLException {
            holder.close();
        }
    }
}
