package dev.emm.onboarding.cli.check;

import dev.emm.onboarding.core.database.DatabaseProbe;
import dev.emm.onboarding.core.database.DatabaseSettings;
import dev.emm.onboarding.startup.SchemaMigration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.output.ValidateResult;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.jdbc.core.JdbcTemplate;
import reactor.core.publisher.Mono;

/** Tries the service's connection, then what the start would migrate, then what the service would write. It blocks. */
final class DatabaseCheck {

    private static final String MAY_CREATE = """
            SELECT has_schema_privilege(to_regnamespace(quote_ident(coalesce(?, current_schema()))), 'CREATE')""";

    private final @Nullable Flyway flyway;
    private final DatabaseProbe probe;
    private final ServiceTables tables = new ServiceTables();

    /** @param flyway null if the settings turn migrations off */
    DatabaseCheck(ConfigurableEnvironment environment, @Nullable Flyway flyway) {
        this.flyway = flyway;
        this.probe = new DatabaseProbe(DatabaseSettings.from(environment));
    }

    Mono<CheckResult> run(String part) {
        Mono.defer(probe::connect)
                .retry(DeploymentCheck.COLD_START_RETRIES)
                .then(probe.keepPreparedStatements())
                .block();
        if (flyway == null) {
            tryWrites(false);
            return Mono.just(CheckResult.ok(part, "It is reachable and takes writes."));
        }
        Optional<String> warning = SchemaMigration.judgeEncoding(flyway);
        int pending = flyway.info().pending().length;
        var migrator = new JdbcTemplate(flyway.getConfiguration().getDataSource());
        if (pending > 0) {
            requireRightToCreate(migrator, flyway.getConfiguration().getDefaultSchema());
        }
        if (SchemaMigration.isNew(flyway)) {
            String user = usersName();
            MigrationRehearsal.run(flyway, migrated -> tables.requireRightsOf(user, migrated));
        } else {
            // A rehearsal would lock tables that are in use.
            requireKnownHistory(flyway);
            if (pending > 0) {
                tables.requireOwnership(migrator);
            }
            tryWrites(pending > 0);
        }
        String finding = "It is reachable and takes writes."
                + (pending > 0 ? " Migrations that the next start will apply: %s.".formatted(pending) : "");
        return Mono.just(new CheckResult(part, CheckResult.Grade.OK, finding, warning.orElse("")));
    }

    private void tryWrites(boolean someTablesAreToCome) {
        tables.requireRights(probe, someTablesAreToCome);
        probe.rehearseEnrollment().block();
    }

    private static void requireRightToCreate(JdbcTemplate jdbc, @Nullable String schema) {
        if (Boolean.FALSE.equals(jdbc.queryForObject(MAY_CREATE, Boolean.class, schema))) {
            throw new CheckFailedException("The user may not create tables, so the start cannot migrate."
                    + " Make it the database's owner, or GRANT it CREATE on its schema.");
        }
    }

    private static void requireKnownHistory(Flyway flyway) {
        ValidateResult history = Flyway.configure()
                .configuration(flyway.getConfiguration())
                .ignoreMigrationPatterns("*:pending", "*:future")
                .load()
                .validateWithResult();
        if (!history.validationSuccessful) {
            List<String> versions =
                    history.invalidMigrations.stream().map(it -> it.version).toList();
            throw new CheckFailedException(
                    "Flyway's history differs from this service's migrations %s.".formatted(versions)
                            + " If it is another program's, give the service a database or a schema of its own.");
        }
    }

    /** A pooler can log in under another name than the one in the settings. */
    private String usersName() {
        return Objects.requireNonNull(probe.query(client -> client.sql("SELECT current_user::text")
                        .mapValue(String.class)
                        .one())
                .block());
    }
}
