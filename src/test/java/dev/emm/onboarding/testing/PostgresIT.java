package dev.emm.onboarding.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.DriverManager;
import org.junit.jupiter.api.Test;

/** What the container and the embedded server must have in common, so that a test which passes on one passes on both. */
class PostgresIT {

    private final Postgres database = Postgres.newDatabase();

    @Test
    void theServerAsksForAPasswordByScram() {
        assertThat((String) database.value("SELECT system_user")).startsWith("scram-sha-256:");
        assertThatThrownBy(() -> DriverManager.getConnection(database.jdbcUrl() + "-wrong"))
                .hasMessageContaining("password authentication failed");
    }
}
