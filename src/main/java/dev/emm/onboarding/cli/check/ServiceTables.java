package dev.emm.onboarding.cli.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.database.DatabaseProbe;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate;

/** The tables that the migrations create, and who may use them. Others' tables in the same schema do not count. */
final class ServiceTables {

    private static final Pattern CREATE = Pattern.compile("(?m)^CREATE TABLE (?:IF NOT EXISTS )?(\\w+)");

    private static final String UNUSABLE = """
            SELECT DISTINCT name
            FROM string_to_table(:tables, ',') AS name, string_to_table('SELECT,INSERT,UPDATE,DELETE', ',') AS needed
            WHERE NOT coalesce(
                has_table_privilege(coalesce(nullif(:user, ''), current_user), to_regclass(name), needed), :mayBeMissing)
            ORDER BY name""";

    private static final String NOT_OWNED = """
            SELECT name FROM string_to_table(?, ',') AS name JOIN pg_class ON pg_class.oid = to_regclass(name)
            WHERE NOT pg_has_role(relowner, 'USAGE') ORDER BY name""";

    private final String names = namesInMigrations();

    /** For the user of the probe's own connection. */
    void requireRights(DatabaseProbe probe, boolean someAreToCome) {
        Map<String, ?> values = Map.of("tables", names, "user", "", "mayBeMissing", someAreToCome);
        requireUsable(requireNonNull(probe.query(client -> client.sql(UNUSABLE)
                        .bindValues(values)
                        .mapValue(String.class)
                        .all()
                        .collectList())
                .block()));
    }

    void requireRightsOf(String user, JdbcTemplate jdbc) {
        Map<String, ?> values = Map.of("tables", names, "user", user, "mayBeMissing", false);
        requireUsable(new NamedParameterJdbcTemplate(jdbc).query(UNUSABLE, values, (row, number) -> row.getString(1)));
    }

    void requireOwnership(JdbcTemplate jdbc) {
        List<String> others = jdbc.query(NOT_OWNED, (row, number) -> row.getString(1), names);
        if (!others.isEmpty()) {
            throw new CheckFailedException(
                    "Another user owns the tables %s, so the start cannot migrate.".formatted(others)
                            + " Make this user their owner, or name the owner in spring.flyway.user.");
        }
    }

    private static void requireUsable(List<String> unusable) {
        if (!unusable.isEmpty()) {
            throw new CheckFailedException("The user cannot find or may not use the tables %s.".formatted(unusable)
                    + " Check its search_path, and GRANT it SELECT, INSERT, UPDATE and DELETE on them.");
        }
    }

    private static String namesInMigrations() {
        var found = new StringJoiner(",");
        try {
            for (Resource script :
                    new PathMatchingResourcePatternResolver().getResources("classpath:db/migration/*.sql")) {
                CREATE.matcher(script.getContentAsString(UTF_8)).results().forEach(table -> found.add(table.group(1)));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return found.toString();
    }
}
