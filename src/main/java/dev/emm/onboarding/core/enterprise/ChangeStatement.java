package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.core.database.Database.text;
import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.StoredJson;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;

/**
 * The one statement that saves a {@link Change}: its columns, its events, and the outcome of the work it replaces. It
 * binds only the columns that differ, each by itself. One fixed text for all costs PostgreSQL half as much again, and
 * sending them as one JSON value costs a third more.
 */
final class ChangeStatement {

    private static final Set<String> HEALTH =
            Set.of("health_status", "health_reason", "health_checked_at", "health_failing_since");

    /** Each of these is read as one fact, and so is written whole. A health check writes some of them as well. */
    private static final List<Set<String>> GROUPS = List.of(
            HEALTH,
            Set.of("name", "primary_domain", "details", "read_by"),
            Set.of("ledger", "known_keys"),
            Set.of("key_issued_at", "key_fingerprint"),
            Set.of("work_goal", "work_progress"),
            Set.of("work_id", "work_status", "work_failing_since", "stalled_work_id"));

    private static final String INSERT = """
            INSERT INTO enterprise (id, shortcut, quiet_until, %s)
            SELECT :id, :shortcut, greatest(now() + :quiet, (SELECT quiet_until FROM recovery)), %s
            ON CONFLICT (id) DO NOTHING
            """;
    private static final String UPDATE = """
            UPDATE enterprise SET revision = revision + 1, updated_at = now(), shortcut = :shortcut %s %s
            WHERE id = :id AND revision = :revision %s
            """;
    private static final String SAVE = """
            WITH saved AS (%s RETURNING *) %s %s
            SELECT %s, lease_id FROM saved enterprise
            """;
    private static final String EVENTS =
            ", recorded AS (INSERT INTO event (enterprise_id, type, actor, from_state, to_state, key_id, secret_version) ";
    private static final String EVENT = """
            SELECT id, :type#, :actor, :from#, :to#, coalesce(:keyId#, key_id),
                CASE :type# WHEN 'KEY_IMPORTED' THEN secret_version END FROM saved
            """;
    private static final String OUTCOME = """
            , replaced AS (
                INSERT INTO work_outcome (work_id, enterprise_id, status, problem, successor_id)
                SELECT "workId", id, status, problem, "successorId"
                FROM saved, json_to_record(CAST(:replaced AS json))
                    AS it ("workId" uuid, status text, problem jsonb, "successorId" uuid)
                ON CONFLICT (work_id) DO UPDATE
                SET status = excluded.status, problem = excluded.problem, successor_id = excluded.successor_id)
            """;

    private ChangeStatement() {}

    /** An enterprise's first event comes from no state. */
    static GenericExecuteSpec insert(Database database, Change change, Duration quiet) {
        Map<String, @Nullable Object> columns = EnterpriseRow.columnsOf(change.result());
        List<Change.NewEvent> events =
                change.events().stream().map(Change.NewEvent::fromNothing).toList();
        String values =
                columns.entrySet().stream().map(ChangeStatement::parameter).collect(joining(", "));
        return save(database, INSERT.formatted(String.join(", ", columns.keySet()), values), change, columns, events)
                .bind("quiet", quiet);
    }

    /**
     * An update, on condition of the revision that was read.
     *
     * @param assignments what else to set, each with a comma before it
     * @param condition what else must hold, with {@code AND} before it
     */
    static GenericExecuteSpec update(Database database, Change change, String assignments, String condition) {
        Map<String, @Nullable Object> columns = changed(change);
        String values = columns.entrySet().stream()
                .map(it -> ", " + it.getKey() + " = " + parameter(it))
                .collect(joining());
        return save(database, UPDATE.formatted(values, assignments, condition), change, columns, change.events())
                .bind("revision", change.before.stamp().revision());
    }

    private static Map<String, @Nullable Object> changed(Change change) {
        Map<String, @Nullable Object> old = EnterpriseRow.columnsOf(change.before);
        Map<String, @Nullable Object> columns = EnterpriseRow.columnsOf(change.result());
        Set<String> written = new HashSet<>(columns.keySet());
        written.removeIf(name -> Objects.equals(old.get(name), columns.get(name)));

        // A verdict may have been written since the row was read. A new key clears it, and a move of the same key keeps
        // it.
        if (written.contains("key_issued_at")) {
            written.addAll(HEALTH);
        }
        GROUPS.stream().filter(group -> !Collections.disjoint(group, written)).forEachOrdered(written::addAll);
        columns.keySet().retainAll(written);
        return columns;
    }

    private static String parameter(Map.Entry<String, @Nullable Object> column) {
        String name = column.getKey();
        Object value = column.getValue();
        return value == null ? "NULL" : isJson(value) ? "CAST(:" + name + " AS jsonb)" : ":" + name;
    }

    private static boolean isJson(Object value) {
        return !BeanUtils.isSimpleValueType(value.getClass());
    }

    private static GenericExecuteSpec save(
            Database database,
            String write,
            Change change,
            Map<String, @Nullable Object> columns,
            List<Change.NewEvent> events) {
        WorkOutcome replaced = change.replaced;
        String recorded = events.isEmpty()
                ? ""
                : IntStream.range(0, events.size())
                        .mapToObj(number -> EVENT.replace("#", Integer.toString(number)))
                        .collect(joining("UNION ALL ", EVENTS, ")"));

        Map<String, Object> values = new HashMap<>();
        values.put("id", change.before.id().value());
        values.put("shortcut", text(change.shortcut));
        columns.forEach((name, value) -> {
            if (value != null) {
                values.put(name, isJson(value) ? StoredJson.write(value) : value);
            }
        });
        for (int number = 0; number < events.size(); number++) {
            Change.NewEvent event = events.get(number);
            values.put("actor", change.actor());
            values.put("type" + number, event.type());
            values.put("from" + number, text(event.from()));
            values.put("to" + number, text(event.to()));
            values.put("keyId" + number, text(event.keyId()));
        }
        if (replaced != null) {
            values.put("replaced", StoredJson.write(replaced));
        }
        return database.sql(SAVE.formatted(write, recorded, replaced == null ? "" : OUTCOME, EnterpriseRow.COLUMNS))
                .bindValues(values);
    }
}
