package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The one statement that saves a {@link Change}: its columns, its events, and the outcome of the work it replaces. It
 * names only the columns that differ, which costs PostgreSQL a third less than one fixed text for all.
 */
final class ChangeStatement {

    private static final Set<String> HEALTH = Set.of("health_status", "health_checked_at", "health_failing_since");

    /** Each of these is read as one fact, and so is written whole. A health check writes the first two as well. */
    private static final List<Set<String>> GROUPS = List.of(
            HEALTH,
            Set.of("name", "primary_domain", "details", "read_by"),
            Set.of("work_goal", "work_progress"),
            Set.of("work_id", "work_status", "work_failing_since", "stalled_work_id"));

    private static final String INSERT = """
            INSERT INTO enterprise (id, shortcut, quiet_until, %1$s)
            SELECT :id, :shortcut, greatest(now() + make_interval(secs => :quiet), (SELECT quiet_until FROM recovery)), %1$s
            FROM jsonb_populate_record(NULL::enterprise, CAST(:row AS jsonb))
            ON CONFLICT (id) DO NOTHING
            """;

    private static final String UPDATE = """
            UPDATE enterprise SET revision = revision + 1, updated_at = now(), shortcut = :shortcut,
                (%1$s) = (SELECT %1$s FROM jsonb_populate_record(NULL::enterprise, CAST(:row AS jsonb)))
            %2$s WHERE id = :id AND revision = :revision %3$s
            """;

    private static final String SAVE = """
            WITH saved AS (%s RETURNING id, key_id, secret_version, revision, quiet_until, lease_id),
            recorded AS (
                INSERT INTO event (enterprise_id, type, actor, from_state, to_state, key_id, secret_version)
                SELECT id, it ->> 'type', :actor, it ->> 'from', it ->> 'to', coalesce(it ->> 'keyId', key_id),
                    CASE it ->> 'type' WHEN 'KEY_IMPORTED' THEN secret_version END
                FROM saved, json_array_elements(CAST(:events AS json)) it)
            %s SELECT revision, quiet_until, lease_id, now() AS saved_at FROM saved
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
    static Sql insert(Change change, Duration quiet) {
        Map<String, @Nullable Object> columns = EnterpriseRow.columnsOf(change.result());
        List<Change.NewEvent> events =
                change.events().stream().map(Change.NewEvent::fromNothing).toList();
        return save(INSERT.formatted(String.join(", ", columns.keySet())), change, columns, events)
                .bindSeconds("quiet", quiet);
    }

    /**
     * An update, on condition of the revision that was read.
     *
     * @param assignments what else to set, each with a comma before it
     * @param condition what else must hold, with {@code AND} before it
     */
    static Sql update(Change change, String assignments, String condition) {
        Map<String, @Nullable Object> columns = changed(change.before, change.result());
        String write = UPDATE.formatted(String.join(", ", columns.keySet()), assignments, condition);
        return save(write, change, columns, change.events())
                .bind("revision", change.before.stamp().revision());
    }

    private static Map<String, @Nullable Object> changed(Enterprise before, Enterprise after) {
        Map<String, @Nullable Object> old = EnterpriseRow.columnsOf(before);
        Map<String, @Nullable Object> columns = EnterpriseRow.columnsOf(after);
        Set<String> written = new HashSet<>(columns.keySet());
        written.removeIf(name -> Objects.equals(old.get(name), columns.get(name)));
        // A change that replaces work starts from a ledger with that work's debts, which is not stored yet.
        written.add("ledger");
        // A verdict on the key before may have been written since the row was read.
        if (!Objects.equals(before.account(), after.account())) {
            written.addAll(HEALTH);
        }
        GROUPS.stream().filter(group -> !Collections.disjoint(group, written)).forEachOrdered(written::addAll);
        columns.keySet().retainAll(written);
        return columns;
    }

    private static Sql save(
            String write, Change change, Map<String, @Nullable Object> columns, List<Change.NewEvent> events) {
        WorkOutcome replaced = change.replaced;
        Sql sql = Sql.of(SAVE.formatted(write, replaced == null ? "" : OUTCOME))
                .bind("id", change.before.id().value())
                .bindText("shortcut", change.shortcut)
                .bind("row", StoredJson.write(columns))
                .bind("actor", change.actor())
                .bind("events", StoredJson.write(events));
        return replaced == null ? sql : sql.bind("replaced", StoredJson.write(replaced));
    }
}
