package dev.emm.onboarding.testing;

import dev.emm.onboarding.recovery.Settlement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * One enterprise's rows in every table, so that a history can restore its database while others run beside it. The
 * tables are found in the catalogue, so a new migration is covered with no change here.
 */
public final class Backup {

    private static final String TABLES = """
            SELECT c.relname AS name,
                (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
                 WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
                     -- The feed's places are given out anew after a restore.
                     AND attname <> 'feed_position') AS columns,
                CASE c.relname WHEN 'idempotency_key' THEN 'split_part(key, ''/'', 1)' ELSE quote_ident(a.attname) END AS owner
            FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
            WHERE c.relkind = 'r' AND c.relnamespace = 'public'::regnamespace AND (
                a.attname = 'enterprise_id' OR (c.relname, a.attname) IN (('enterprise', 'id'), ('idempotency_key', 'key')))
            """;

    /** It begins a script that runs as one transaction. Triggers are off, as they are for {@code pg_restore}. */
    private static final String BEGIN = """
            SELECT set_config('session_replication_role', 'replica', true),
                set_config('backup.id', ?, true), set_config('backup.rows', ?, true);
            """;

    private static final Map<String, List<Map<String, Object>>> CATALOGUES = new ConcurrentHashMap<>();

    private final World world;
    private final String id;
    private final String rows;

    private Backup(World world, String id, String rows) {
        this.world = world;
        this.id = id;
        this.rows = rows;
    }

    /** One statement, and so one consistent moment. */
    public static Backup of(World world, String id) {
        String dump = "SELECT json_build_object(%s)::text AS rows FROM CAST(? AS text) given"
                .formatted(each(world, "'%1$s', (SELECT json_agg(t) FROM %1$s t WHERE %2$s = given)", ", "));
        return new Backup(
                world, id, (String) world.database().query(dump, id).get(0).get("rows"));
    }

    /** What an empty database holds. */
    public static Backup none(World world, String id) {
        return new Backup(world, id, "{}");
    }

    public void restore() {
        run(replacement());
    }

    /** The replicas are at work on the restored rows while {@code recover} runs. */
    public Settlement restoreAndRecover() {
        restore();
        return Recover.one(world, id);
    }

    private String replacement() {
        return each(world, """
                DELETE FROM %1$s WHERE %2$s = current_setting('backup.id');
                INSERT INTO %1$s (%3$s) OVERRIDING SYSTEM VALUE SELECT %3$s
                FROM jsonb_populate_recordset(NULL::%1$s, nullif(current_setting('backup.rows')::jsonb -> '%1$s', 'null'));
                """, "");
    }

    private void run(String script) {
        world.database().query(BEGIN + script, id, rows);
    }

    private static String each(World world, String clause, String separator) {
        return CATALOGUES
                .computeIfAbsent(
                        world.database().jdbcUrl(), url -> world.database().sql(TABLES))
                .stream()
                .map(table -> clause.formatted(table.get("name"), table.get("owner"), table.get("columns")))
                .collect(Collectors.joining(separator));
    }
}
