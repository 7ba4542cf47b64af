package dev.emm.onboarding.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.database.OtherDatabases;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.flyway.autoconfigure.FlywayAutoConfiguration;
import org.springframework.boot.test.context.ConfigDataApplicationContextInitializer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** The start's migration, with the service's own settings and nothing else of it. */
class SchemaMigrationIT {

    @ParameterizedTest
    @ValueSource(strings = {"LATIN1", "SQL_ASCII"})
    void aNewDatabaseMustBeInUtf8AndIsLeftEmpty(String encoding) {
        Postgres postgres = OtherDatabases.encodedIn(encoding);

        assertThatThrownBy(() -> migrate(postgres))
                .rootCause()
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContainingAll(encoding, "UTF-8");
        assertThat(postgres.dump()).isEmpty();
    }

    @Test
    void twoReplicasMigrateAtOnceBesideAProvidersObjectsAndWhateverTheDefaultsAre() {
        Postgres postgres = Postgres.newDatabase();
        postgres.sql("""
                CREATE FUNCTION providers_own() RETURNS integer LANGUAGE sql AS 'SELECT 1';
                CREATE VIEW providers_view AS SELECT 1""");
        OtherDatabases.setDefault(postgres, "default_transaction_isolation = serializable");
        OtherDatabases.setDefault(postgres, "standard_conforming_strings = off");

        Patiently.together(2, replica -> migrate(postgres));

        assertThat(postgres.sql("SELECT version FROM flyway_schema_history WHERE type = 'SQL'"))
                .extracting(row -> row.get("version"))
                .doesNotHaveDuplicates()
                .contains("1", "11");
        assertThat(postgres.value("SELECT providers_own()")).isEqualTo(1);
    }

    private static ApplicationContextRunner migrate(Postgres postgres) {
        return new ApplicationContextRunner()
                .withInitializer(context -> context.getEnvironment().merge(OtherDatabases.environmentOf(postgres)))
                .withInitializer(new ConfigDataApplicationContextInitializer())
                .withInitializer(new FlywayConnection())
                .withConfiguration(AutoConfigurations.of(FlywayAutoConfiguration.class))
                .run(context -> context.getSourceApplicationContext());
    }
}
