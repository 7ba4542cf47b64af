package dev.emm.onboarding.core.database;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class DiagnosisIT {

    private static final Postgres postgres = Postgres.newDatabase();

    /** PgBouncer causes these errors by changing the session under a connection. .ci/infrastructure runs it. */
    @ParameterizedTest
    @ValueSource(strings = {"EXECUTE lost", "PREPARE twice AS SELECT 1; PREPARE twice AS SELECT 1"})
    void aLostOrRepeatedPreparedStatementNamesTheOptionForPgBouncer(String statement, CapturedOutput log) {
        Database database = OtherDatabases.connectTo(postgres);

        assertThatThrownBy(() -> database.run(database.sql(statement)).block())
                .hasMessageContaining("cannot reach its database");

        Patiently.until(() -> log.getOut().contains("add preparedStatementCacheQueries=0"));
    }
}
