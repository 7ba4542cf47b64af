package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The one statement that saves a {@link Change}: its columns, its events, and the outcome of the work it replaces. */
final class ChangeStatement {

    private static final String PROFILE = "name, primary_domain, details, read_by";
    private static final String HEALTH = "health_status, health_checked_at, health_failing_since";
    private static final String COLUMNS = PROFILE + ", " + HEALTH + """
            , state, may_be_bound, ledger, key_history, account_email, key_id, key_type, secret_version, key_issued_at,
            work_id, work_goal, work_status, work_actor, work_trace, work_started_at, work_attempts, work_due_at,
            work_problem, work_progress, work_failing_since, stalled_work_id""";

    private static final String SAVE = """
            WITH saved AS (%s RETURNING id, key_id, secret_version, revision, quiet_until, lease_id),
            recorded AS (
                INSERT INTO event (enterprise_id, type, actor, from_state, to_state, key_id, secret_version)
                SELECT id, it ->> 'type', :actor, it ->> 'from', it ->> 'to', coalesce(it ->> 'keyId', key_id),
                    CASE it ->> 'type' WHEN 'KEY_IMPORTED' THEN secret_version END
                FROM saved, json_array_elements(CAST(:events AS json)) it),
            replaced AS (
                INSERT INTO work_outcome (work_id, enterprise_id, status, problem, successor_id)
                SELECT "workId", id, status, problem, "successorId"
                FROM saved, json_to_recordset(CAST(:replaced AS json))
                    AS it ("workId" uuid, status text, problem jsonb, "successorId" uuid)
                ON CONFLICT (work_id) DO UPDATE
                SET status = excluded.status, problem = excluded.problem, successor_id = excluded.successor_id)
            SELECT revision, quiet_until, lease_id, now() AS saved_at FROM saved
            """;

    private static final String INSERT = SAVE.formatted("""
            INSERT INTO enterprise (id, created_at, shortcut, quiet_until, %1$s)
            SELECT :id, created_at, :shortcut, greatest(now() + make_interval(secs => :quiet), (SELECT quiet_until FROM recovery)), %1$s
            FROM jsonb_populate_record(NULL::enterprise, CAST(:row AS jsonb))
            ON CONFLICT (id) DO NOTHING
            """.formatted(COLUMNS));

    private ChangeStatement() {}

    /**
     * The text of an update.
     *
     * @param assignments what else to set, each with a comma before it
     * @param condition what else must hold, with {@code AND} before it
     */
    static String updating(String assignments, String condition) {
        return SAVE.formatted("""
                UPDATE enterprise SET revision = revision + 1, updated_at = now(), shortcut = :shortcut, (%1$s) = (
                    SELECT %1$s FROM jsonb_populate_record(enterprise, CAST(:row AS jsonb) - string_to_array(:kept, ', ')))
                %2$s WHERE id = :id AND revision = :revision %3$s
                """.formatted(COLUMNS, assignments, condition));
    }

    /** An enterprise's first event comes from no state. */
    static Sql insert(Change change, Duration quiet) {
        List<Change.NewEvent> events =
                change.events().stream().map(Change.NewEvent::fromNothing).toList();
        return bind(INSERT, change, events).bindSeconds("quiet", quiet);
    }

    static Sql update(String text, Change change) {
        return bind(text, change, change.events())
                .bind("revision", change.before.stamp().revision())
                .bind("kept", kept(change.before, change.result()));
    }

    /** A health check writes these columns and leaves the revision alone. So a change writes them only to alter them. */
    private static String kept(Enterprise before, Enterprise after) {
        boolean sameProfile =
                before.profile().equals(after.profile()) && Objects.equals(before.readBy(), after.readBy());
        boolean sameHealth =
                Objects.equals(before.health(), after.health()) && Objects.equals(before.account(), after.account());
        return (sameProfile ? PROFILE : "") + ", " + (sameHealth ? HEALTH : "");
    }

    private static Sql bind(String text, Change change, List<Change.NewEvent> events) {
        return Sql.of(text)
                .bind("id", change.before.id().value())
                .bindText("shortcut", change.shortcut)
                .bind("row", StoredJson.write(EnterpriseRow.of(change.result())))
                .bind("actor", change.actor())
                .bind("events", StoredJson.write(events))
                .bind(
                        "replaced",
                        StoredJson.write(Stream.ofNullable(change.replaced).toList()));
    }
}
