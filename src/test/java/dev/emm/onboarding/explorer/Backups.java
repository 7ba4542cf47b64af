package dev.emm.onboarding.explorer;

import dev.emm.onboarding.testing.Postgres;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Backs up and restores one enterprise among many: its rows in every table that refers to it. The tables are found in
 * the catalogue, so a new migration is covered with no change here.
 */
final class Backups implements AutoCloseable {

    private static final String TABLES = """
            SELECT c.relname AS name,
                (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
                 WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
                     -- The feed's places are given out anew after a restore.
                     AND attname <> 'feed_position') AS columns,
                CASE c.relname WHEN 'idempotency_key' THEN 'split_part(key, ''/'', 1)' ELSE quote_ident(a.attname) END AS owner
            FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
            WHERE c.relkind = 'r' AND c.relnamespace = 'public'::regnamespace AND (
                a.attname = 'enterprise_id'
                OR (c.relname, a.attname) IN (('enterprise', 'id'), ('idempotency_key', 'key'))
                OR EXISTS (SELECT FROM pg_constraint
                           WHERE conrelid = c.oid AND confrelid = 'enterprise'::regclass AND conkey = ARRAY[a.attnum]))
            """;

    private final Connection connection;
    private final String dump;
    private final String delete;
    private final String load;

    Backups(Postgres database) {
        List<Map<String, Object>> tables = database.sql(TABLES);
        dump = "SELECT json_build_object(%s)::text FROM (SELECT ? AS given) p"
                .formatted(each(tables, "'%1$s', (SELECT json_agg(t) FROM %1$s t WHERE %2$s = given)"));
        delete = "WITH p AS (SELECT ? AS given), %s SELECT ''"
                .formatted(each(tables, "of_%1$s AS (DELETE FROM %1$s WHERE %2$s = (SELECT given FROM p))"));
        load = "WITH p AS (SELECT ?::jsonb AS given), %s SELECT ''".formatted(each(tables, """
                of_%1$s AS (INSERT INTO %1$s (%3$s) OVERRIDING SYSTEM VALUE SELECT %3$s
                    FROM jsonb_populate_recordset(NULL::%1$s, (SELECT nullif(given -> '%1$s', 'null') FROM p)))"""));
        try {
            connection = database.connect();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
        // Triggers are off, as they are for pg_restore.
        run("SELECT set_config('session_replication_role', ?, false)", "replica");
    }

    /** One statement, and so one consistent moment. */
    String dump(String id) {
        return run(dump, id);
    }

    void delete(String id) {
        run(delete, id);
    }

    void load(String backup) {
        run(load, backup);
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private synchronized String run(String sql, String parameter) {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            statement.setString(1, parameter);
            ResultSet result = statement.executeQuery();
            result.next();
            return result.getString(1);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String each(List<Map<String, Object>> tables, String clause) {
        return tables.stream()
                .map(table -> clause.formatted(table.get("name"), table.get("owner"), table.get("columns")))
                .collect(Collectors.joining(", "));
    }
}
