package dev.emm.onboarding.startup;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.util.Optional;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.flyway.autoconfigure.FlywayMigrationStrategy;
import org.springframework.jdbc.core.JdbcTemplate;

/** Migrates at the start. A new database must be in UTF-8, since that cannot be changed once it holds enterprises. */
public final class SchemaMigration implements FlywayMigrationStrategy {

    private static final Logger log = LoggerFactory.getLogger(SchemaMigration.class);

    @Override
    public void migrate(Flyway flyway) {
        judgeEncoding(flyway).ifPresent(log::warn);
        flyway.migrate();
    }

    /** A warning, for a database that is in use with another encoding. A new one is an invalid setting. */
    public static Optional<String> judgeEncoding(Flyway flyway) {
        String encoding = new JdbcTemplate(flyway.getConfiguration().getDataSource())
                .queryForObject("SHOW server_encoding", String.class);
        if ("UTF8".equals(encoding)) {
            return Optional.empty();
        }
        if (isNew(flyway)) {
            throw new InvalidSettingException(
                    "The database in spring.r2dbc.url has the encoding %s, and must have UTF-8.".formatted(encoding)
                            + " Create it again with ENCODING 'UTF8' TEMPLATE template0.");
        }
        return Optional.of("The database has the encoding %s, and not UTF-8.".formatted(encoding)
                + " The service stores other characters as escapes, which your own queries will show."
                + " To end that, dump the database and restore it into one with ENCODING 'UTF8'.");
    }

    /** Whether no migration has been applied yet. */
    public static boolean isNew(Flyway flyway) {
        return Stream.of(flyway.info().applied())
                .allMatch(migration -> migration.getType().isSynthetic());
    }
}
