package dev.emm.onboarding.core.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import io.r2dbc.pool.ConnectionPool;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;

/** With a pool of one connection. .ci/infrastructure does the main job with such a default behind PgBouncer. */
class ReadCommittedIT {

    private final Postgres postgres = Postgres.newDatabase();
    private ConnectionPool pool;

    @AfterEach
    void close() {
        pool.dispose();
    }

    @ParameterizedTest
    @ValueSource(strings = {"serializable", "'repeatable read'"})
    void theDefaultLevelDoesNotCountAndAFailureLeavesNoTransactionOpen(String level) {
        OtherDatabases.setDefault(postgres, "default_transaction_isolation = " + level);
        Database database = connect();

        assertThatThrownBy(() -> database.run(database.sql("INSERT INTO counter VALUES (NULL)"))
                        .block())
                .isInstanceOf(DataIntegrityViolationException.class);
        database.run(database.sql("UPDATE counter SET value = 7")).block();

        assertThat(setting(database, "transaction_isolation")).isEqualTo("read committed");
        assertThat(postgres.value("SELECT value FROM counter")).isEqualTo(7);
    }

    /** As when a pooler hands the connection another session. */
    @ParameterizedTest
    @ValueSource(strings = {"default_transaction_isolation = serializable", "lock_timeout = 1"})
    void aDefaultThatArrivesLaterFailsNoStatement(String assignment) throws SQLException {
        Database database = connect();
        database.run(database.sql("SET " + assignment)).block();

        try (Connection rival = postgres.connect()) {
            rival.setAutoCommit(false);
            rival.createStatement().execute("UPDATE counter SET value = value + 1");
            CompletableFuture<Void> update = database.run(database.sql("UPDATE counter SET value = value + 1"))
                    .toFuture();
            Patiently.until(() -> update.isDone() || aStatementHasWaitedForALock());
            rival.commit();
            update.join();
        }

        assertThat(postgres.value("SELECT value FROM counter")).isEqualTo(2);
    }

    @Test
    void underTheUsualDefaultAStatementTakesOneRoundTrip() {
        assertThat(setting(connect(), "idle_in_transaction_session_timeout")).isEqualTo("0");
    }

    private boolean aStatementHasWaitedForALock() {
        return !postgres.sql("""
                        SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
                        WHERE datname = current_database() AND waitstart < now() - interval '20 ms'""").isEmpty();
    }

    private Database connect() {
        postgres.sql("CREATE TABLE counter (value integer NOT NULL); INSERT INTO counter VALUES (0)");
        pool = new PoolFactory(
                        DatabaseSettings.from(OtherDatabases.environmentOf(postgres)), new R2dbcProperties.Pool())
                .general(1);
        return new Database(pool);
    }

    private static String setting(Database database, String name) {
        GenericExecuteSpec sql =
                database.sql("SELECT current_setting(:name) AS value").bind("name", name);
        return database.one(sql, Rows.as(String.class)).block();
    }
}
