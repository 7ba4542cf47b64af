package dev.emm.onboarding.core.database;

import static dev.emm.onboarding.testing.Patiently.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** One replica, on a database that is in use, in LATIN1, serializable by default, and published as a whole. */
@ExtendWith(OutputCaptureExtension.class)
@Tag("slow")
class OtherDatabaseIT {

    private static Postgres postgres;
    private static World world;
    private static Replica replica;

    @BeforeAll
    static void start() {
        postgres = OtherDatabases.inUse(OtherDatabases.encodedIn("LATIN1"));
        OtherDatabases.setDefault(postgres, "default_transaction_isolation = serializable");
        postgres.sql("CREATE PUBLICATION warehouse FOR ALL TABLES");
        world = new World(postgres);
        replica = world.start("emm.secrets.shared-writes-per-minute=600000", "emm.work.poll=100ms");
    }

    @AfterEach
    void mendWrites() {
        postgres.sql("DROP FUNCTION IF EXISTS fail_write CASCADE");
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void textThatTheEncodingLacksComesBackWhole(CapturedOutput log) {
        Api caller = world.api().as(world.issuer().tokenForEverything("Żaneta"));
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);
        String enrollment = Api.json("token", token, "primaryDomain", domain);
        String id =
                caller.keyed("first").post("/enterprises", enrollment).is(201).at("/id");
        caller.keyed("first").post("/enterprises", enrollment).is(201);

        Customer named = world.unrecorded().via(caller);
        world.google()
                .playEmm()
                .edit(
                        named.id(),
                        profile -> profile.renamed("Łódź Kurier").administeredBy(List.of("żaneta@łódź.example")));
        caller.put(named.path()).is(201);
        named.provision().isIn("BOUND");

        assertThat(named.get().at("/name")).isEqualTo("Łódź Kurier");
        assertThat(named.get().at("/administrators/0")).isEqualTo("żaneta@łódź.example");
        assertThat(caller.get("/enterprises/" + id + "/events").each("events", "actor"))
                .containsExactly("Żaneta");
        assertThat(log.getOut()).contains("has the encoding LATIN1");
    }

    @Test
    void jobsAndReadersOfTheFeedAtOnceGetNoFailure() {
        Patiently.together(12, number -> {
            Customer customer = world.unrecorded();
            world.api().put(customer.path()).is(201);
            world.api().get("/events").is(200);
            customer.provision().is(201);
            return world.api().get("/events?pageSize=500").is(200);
        });
    }

    @Test
    void everyTableCanBeReplicatedAndTheTallyIsFolded() {
        assertThat(postgres.sql("""
                        SELECT relname FROM pg_class
                        WHERE relkind IN ('r', 'p') AND relnamespace = 'public'::regnamespace
                          AND (relpersistence <> 'p' OR relreplident = 'n' OR relreplident = 'd' AND NOT EXISTS (
                              SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary))
                        """)).as("Tables that need a primary key").isEmpty();

        world.bound();

        until(() ->
                postgres.sql("SELECT FROM enterprise_tally WHERE amount < 0").isEmpty());
        awaitGauges();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            enterprise       | disk_full              | disk is full
            event            | io_error               | cannot read or write its files
            enterprise_tally | insufficient_privilege | Permission denied
            """)
    void whileWritesFailNoTokenIsSpentAndTheLogSaysWhy(String table, String error, String words, CapturedOutput log) {
        String enrollment = newEnrollment();
        int sent = enrollmentsSent();
        failWrites(table, error, "true");

        until(() -> {
            world.api().post("/enterprises", enrollment).isProblem(503, "unavailable");
            return log.getOut().contains(words);
        });
        assertThat(enrollmentsSent()).isEqualTo(sent);
        replica.management().get("/actuator/health/readiness").is(200);

        mendWrites();
        world.api().post("/enterprises", enrollment).is(201);
    }

    @Test
    void onceTheDiskHasBeenFullRoomForAFewRowsIsNotEnough() {
        String enrollment = newEnrollment();
        failWrites("event", "disk_full", "true");
        world.api().put(world.unrecorded().path()).isProblem(503, "unavailable").saying("is full");
        failWrites("event", "disk_full", "(SELECT count(*) FROM event WHERE at = now()) > 20");

        world.api().post("/enterprises", enrollment).isProblem(503, "unavailable");

        mendWrites();
        world.api().post("/enterprises", enrollment).is(201);
    }

    @Test
    void theGaugesMoveWhileTheTallyCannotBeWritten() {
        postgres.sql("""
                CREATE FUNCTION fail_write() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
                CREATE TRIGGER fail BEFORE DELETE ON enterprise_tally EXECUTE FUNCTION fail_write()""");

        world.enrolled();

        awaitGauges();
    }

    private static void awaitGauges() {
        until(() ->
                postgres.value("SELECT count(*)::float8 FROM enterprise").equals(replica.metric("emm_enterprises{")));
    }

    private static void failWrites(String table, String error, String condition) {
        postgres.sql("""
                CREATE OR REPLACE FUNCTION fail_write() RETURNS trigger LANGUAGE plpgsql AS $$
                BEGIN IF %s THEN RAISE %s; END IF; RETURN NEW; END $$;
                CREATE OR REPLACE TRIGGER fail BEFORE INSERT ON %s FOR EACH ROW EXECUTE FUNCTION fail_write()
                """.formatted(condition, error, table));
    }

    private static String newEnrollment() {
        String domain = World.newDomain();
        return Api.json("token", world.google().playEmm().newEnrollmentToken(domain), "primaryDomain", domain);
    }

    private static int enrollmentsSent() {
        return world.google().calls().count(Method.ENROLL);
    }
}
