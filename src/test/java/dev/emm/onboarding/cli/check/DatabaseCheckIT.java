package dev.emm.onboarding.cli.check;

import static dev.emm.onboarding.core.database.OtherDatabases.inUse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.database.OtherDatabases;
import dev.emm.onboarding.testing.Postgres;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.AbstractStringAssert;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.mock.env.MockEnvironment;

/** The database's line, for users with less than all rights. .ci/infrastructure runs it behind PgBouncer. */
@Tag("slow")
class DatabaseCheckIT {

    private static final AtomicInteger USERS = new AtomicInteger();
    private static final String USE = "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ";

    private final Postgres postgres = Postgres.newDatabase();
    private final String user = "checked_" + USERS.incrementAndGet();

    DatabaseCheckIT() {
        postgres.sql("CREATE USER " + user + " PASSWORD 'any'");
    }

    @Test
    void aReadOnlyDatabase() {
        OtherDatabases.setDefault(postgres, "default_transaction_read_only = on");

        line(admin()).startsWith("FAILED").contains("read-only");
    }

    @Test
    void aUserThatCannotLogIn() {
        MockEnvironment stranger = OtherDatabases.environmentOf(postgres)
                .withProperty("spring.r2dbc.username", "stranger")
                .withProperty("spring.r2dbc.password", "hunter2");

        assertThat(lineOf(stranger, null))
                .startsWith("FAILED")
                .contains("spring.r2dbc.username")
                .doesNotContain("hunter2");
    }

    @Test
    void aNewDatabaseNeedsAUserWhoMayCreateTablesAndNoTableOfTheSameName() {
        line(user).startsWith("FAILED").contains("may not create tables");

        postgres.sql("GRANT CREATE ON SCHEMA public TO " + user);
        postgres.sql("CREATE TABLE theirs (id integer)");
        line(user).startsWith("OK").contains("Migrations that the next start will apply");

        postgres.sql("CREATE TABLE signup (id integer)");
        line(user).startsWith("FAILED").contains("\"signup\" already exists");
        assertThat(postgres.sql("SELECT FROM pg_tables WHERE schemaname = 'public'"))
                .hasSize(2);
    }

    @Test
    void anotherUserMayMigrateIfTheServicesUserGetsRightsToTheTables() {
        line(user, admin()).startsWith("FAILED").contains("may not use the tables", "enterprise");

        postgres.sql("ALTER DEFAULT PRIVILEGES GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO " + user);
        line(user, admin()).startsWith("OK");
    }

    @Test
    void anUpgradeNeedsTheOwnerOfTheTablesAndNothingElseDoes() {
        inUse(postgres).sql(USE + user + "; GRANT CREATE ON SCHEMA public TO " + user);
        line(user).startsWith("FAILED").contains("Another user owns the tables");

        flywayAs(admin()).migrate();
        postgres.sql(USE + user + "; REVOKE CREATE ON SCHEMA public FROM " + user);
        String before = postgres.dump();
        line(user).startsWith("OK").endsWith("takes writes.");
        assertThat(postgres.dump()).isEqualTo(before);
        assertThat(postgres.value("SELECT is_called FROM event_id_seq")).isEqualTo(false);

        postgres.sql("REVOKE UPDATE ON write_log FROM " + user);
        line(user).startsWith("FAILED").contains("[write_log]");
    }

    @Test
    void writesThatFailAndAHistoryThatIsAnotherProgramsAreNamed() {
        inUse(postgres).sql("""
                CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
                CREATE TRIGGER fail BEFORE INSERT ON event EXECUTE FUNCTION fail()""");
        line(admin()).startsWith("FAILED").contains("disk is full");

        postgres.sql("UPDATE flyway_schema_history SET checksum = 1 WHERE version = '2'");
        line(admin()).startsWith("FAILED").contains("history differs", "[2]");
    }

    @Test
    void withFlywayOffTheTablesMustBeThere() {
        assertThat(lineOf(OtherDatabases.environmentOf(postgres), null))
                .startsWith("FAILED")
                .contains("cannot find");
    }

    @Test
    void anotherEncodingFailsANewDatabaseAndIsAWarningForOneInUse() {
        Postgres latin = OtherDatabases.encodedIn("LATIN1");
        Flyway flyway =
                Flyway.configure().dataSource(latin.jdbcUrl(), null, null).load();

        assertThat(lineOf(OtherDatabases.environmentOf(latin), flyway))
                .startsWith("FAILED")
                .contains("must have UTF-8");
        assertThat(lineOf(OtherDatabases.environmentOf(inUse(latin)), flyway))
                .startsWith("OK")
                .contains("LATIN1");
    }

    private AbstractStringAssert<?> line(String login) {
        return line(login, login);
    }

    private AbstractStringAssert<?> line(String login, String migrator) {
        MockEnvironment environment = OtherDatabases.environmentOf(postgres)
                .withProperty("spring.r2dbc.username", login)
                .withProperty("spring.r2dbc.password", passwordOf(login));
        return assertThat(lineOf(environment, flywayAs(migrator)));
    }

    private Flyway flywayAs(String login) {
        return Flyway.configure()
                .dataSource(postgres.jdbcUrl().replaceFirst("\\?.*", ""), login, passwordOf(login))
                .baselineOnMigrate(true)
                .baselineVersion("0")
                .load();
    }

    private String admin() {
        return postgres.settings().get("spring.r2dbc.username");
    }

    private String passwordOf(String login) {
        return login.equals(user) ? "any" : postgres.settings().get("spring.r2dbc.password");
    }

    private static String lineOf(MockEnvironment environment, Flyway flyway) {
        return DeploymentCheck.attempt("database", part -> new DatabaseCheck(environment, flyway).run(part))
                .block()
                .line();
    }
}
