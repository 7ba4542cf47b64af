package dev.emm.onboarding.sandbox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class LocalPostgresIT {

    @Test
    void aDurableServerKeepsItsCommitsThroughACrashAndLeavesNothingBehind() throws SQLException {
        LocalPostgres.LocalDatabase database;
        Path data;
        try (LocalPostgres postgres = LocalPostgres.startDurable()) {
            database = postgres.newDatabase();
            data = Path.of(query(database, "SHOW data_directory"));
            query(database, "CREATE TABLE kept AS SELECT 'committed' AS word");

            postgres.stop(LocalPostgres.Stop.IMMEDIATE);
            assertThatExceptionOfType(SQLException.class).isThrownBy(() -> query(database, "SELECT 1"));
            postgres.startAgain();

            assertThat(query(database, "SELECT word FROM kept")).isEqualTo("committed");
            assertThat(query(database, "SHOW fsync")).isEqualTo("on");
            assertThat(query(database, "SHOW listen_addresses")).isEqualTo("127.0.0.1");
        }
        assertThatExceptionOfType(SQLException.class).isThrownBy(() -> query(database, "SELECT 1"));
        assertThat(data.getParent()).doesNotExist();
    }

    private static String query(LocalPostgres.LocalDatabase database, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(database.jdbcUrl());
                Statement statement = connection.createStatement()) {
            if (!statement.execute(sql)) {
                return "";
            }
            ResultSet rows = statement.getResultSet();
            rows.next();
            return rows.getString(1);
        }
    }
}
