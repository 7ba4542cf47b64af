package dev.emm.onboarding.histories;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.World;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One enterprise's rows in every table, so that a history can restore its database while others run beside it. */
final class Backup {

    private static final String TABLES = """
            SELECT table_name::text AS name,
                   CASE table_name WHEN 'enterprise' THEN 'id' ELSE 'enterprise_id' END AS owner,
                   string_agg(quote_ident(column_name), ', ') FILTER (WHERE is_generated = 'NEVER') AS columns
            FROM information_schema.columns JOIN pg_tables ON (schemaname, tablename) = (table_schema, table_name)
            WHERE table_schema = 'public'
            GROUP BY table_name
            HAVING table_name = 'enterprise' OR bool_or(column_name = 'enterprise_id')
            """;

    private final Postgres database;
    private final String id;
    private final List<Map<String, Object>> tables;
    private final Map<String, Object> rowsByTable;

    Backup(World world, Customer customer) {
        this.database = world.database();
        this.id = customer.id();
        this.tables = database.sql(TABLES);
        // One statement reads one snapshot.
        String everyTable = tables.stream()
                .map(table -> "(SELECT coalesce(jsonb_agg(t), '[]')::text FROM %1$s t WHERE %2$s = wanted) AS %1$s"
                        .formatted(table.get("name"), table.get("owner")))
                .collect(Collectors.joining(", "));
        this.rowsByTable = database.sql("SELECT " + everyTable + " FROM CAST(? AS text) wanted", id)
                .get(0);
    }

    /** Puts the rows back in one transaction and, as {@code pg_restore} does, past the triggers. */
    void restore() {
        restoreAnd("");
    }

    /** The same, with an operator's statement that runs before any replica sees the rows. */
    void restoreAnd(String statement) {
        var script = new StringBuilder("BEGIN; SET LOCAL session_replication_role = replica;");
        List<Object> parameters = new ArrayList<>();
        for (Map<String, Object> table : tables) {
            script.append("""
                    DELETE FROM %1$s WHERE %2$s = ?;
                    INSERT INTO %1$s (%3$s) OVERRIDING SYSTEM VALUE
                    SELECT %3$s FROM jsonb_populate_recordset(NULL::%1$s, CAST(? AS jsonb));
                    """.formatted(table.get("name"), table.get("owner"), table.get("columns")));
            parameters.addAll(List.of(id, rowsByTable.get(table.get("name"))));
        }
        database.sql(script + statement + "COMMIT", parameters.toArray());
    }
}
