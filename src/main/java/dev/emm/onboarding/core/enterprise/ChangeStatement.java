package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.stream.Collectors;

/** The one statement that saves a {@link Change}: its columns, its events, and the outcome of the work it replaces. */
final class ChangeStatement {

    private static final String RETURNING = " RETURNING id, key_id, revision, quiet_until, lease_id)";
    private static final String RESULT = " SELECT revision, quiet_until, lease_id, now() AS saved_at FROM saved";

    private static final String OUTCOME = """
            , replaced AS (
                INSERT INTO work_outcome (work_id, enterprise_id, status, problem, successor_id)
                SELECT :oldWork, id, :oldStatus, CAST(:oldProblem AS jsonb), :successor FROM saved
                ON CONFLICT (work_id) DO UPDATE
                SET status = excluded.status, problem = excluded.problem, successor_id = excluded.successor_id)
            """;

    private ChangeStatement() {}

    static Sql insert(Change change, Duration quiet) {
        List<EnterpriseColumns.Column> columns = EnterpriseColumns.all();
        String write = """
                INSERT INTO enterprise (id, shortcut, quiet_until, %s)
                VALUES (:id, :shortcut, now() + make_interval(secs => :quiet), %s) ON CONFLICT (id) DO NOTHING
                """.formatted(
                columns.stream().map(EnterpriseColumns.Column::name).collect(Collectors.joining(", ")),
                columns.stream().map(EnterpriseColumns.Column::parameter).collect(Collectors.joining(", ")));
        // An enterprise's first event comes from no state.
        return complete(write, columns, change).bindSeconds("quiet", quiet).bindText("from0", Optional.empty());
    }

    /**
     * @param assignments what else to set, each with a comma before it
     * @param condition what else must hold, with {@code AND} before it
     */
    static Sql update(Change change, String assignments, String condition) {
        List<EnterpriseColumns.Column> columns = EnterpriseColumns.changed(change.before, change.result());
        var write = new StringBuilder(
                "UPDATE enterprise SET revision = revision + 1, updated_at = now(), shortcut = :shortcut");
        columns.forEach(
                column -> write.append(", ").append(column.name()).append(" = ").append(column.parameter()));
        write.append(assignments)
                .append(" WHERE id = :id AND revision = :revision")
                .append(condition);
        return complete(write.toString(), columns, change).bind("revision", change.before.revision());
    }

    private static Sql complete(String write, List<EnterpriseColumns.Column> columns, Change change) {
        WorkOutcome replaced = change.replaced;
        Sql sql = Sql.of("WITH saved AS (" + write + RETURNING + events(change.events.size())
                        + (replaced == null ? "" : OUTCOME) + RESULT)
                .bind("id", change.before.id().value())
                .bindText("shortcut", change.shortcut);
        Enterprise after = change.result();
        columns.forEach(column -> column.binder().accept(sql, after));
        for (int i = 0; i < change.events.size(); i++) {
            Change.NewEvent event = change.events.get(i);
            sql.bind("actor", change.actor)
                    .bindText("type" + i, event.type())
                    .bindText("from" + i, event.from())
                    .bindText("to" + i, event.to());
        }
        return replaced == null
                ? sql
                : sql.bind("oldWork", replaced.workId())
                        .bindText("oldStatus", replaced.status())
                        .bindText(
                                "oldProblem",
                                Optional.ofNullable(replaced.problem()).map(StoredJson::write))
                        .bind("successor", Optional.ofNullable(replaced.successorId()), UUID.class);
    }

    private static String events(int count) {
        var rows = new StringJoiner(
                " UNION ALL ",
                ", recorded AS (INSERT INTO event (enterprise_id, type, actor, from_state, to_state, key_id) ",
                ")");
        for (int i = 0; i < count; i++) {
            rows.add("SELECT id, :type" + i + ", :actor, :from" + i + ", :to" + i + ", key_id FROM saved");
        }
        return rows.setEmptyValue("").toString();
    }
}
