package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Reads an {@link Enterprise} from its row. {@link EnterpriseColumns} is the way back. */
public final class EnterpriseRowMapper {

    /** What a statement must return for {@link #read}. The columns are named, so a migration can add more. */
    public static final String COLUMNS = """
            id, name, primary_domain, details::text, state, may_be_bound, ledger::text, read_by, account_email, key_id,
            key_type, secret_version, key_issued_at, work_id, work_goal, work_status, work_actor, work_trace,
            work_started_at, work_attempts, work_due_at, work_problem::text, work_progress::text, work_failing_since,
            stalled_work_id, quiet_until, health_status, health_checked_at, health_failing_since, revision, created_at,
            updated_at, now() AS read_at
            """;

    private EnterpriseRowMapper() {}

    public static Enterprise read(Readable source) {
        var row = new RowReader(source);
        return new Enterprise(
                profile(row),
                State.valueOf(row.text("state")),
                row.optional("account_email", email -> account(email, row)),
                row.get("may_be_bound", Boolean.class),
                requireNonNullElse(row.optional("ledger", json -> StoredJson.read(json, Ledger.class)), Ledger.EMPTY),
                row.optionalText("read_by"),
                row.optional("work_status", status -> work(Work.Status.valueOf(status), row)),
                row.optional("health_status", status -> health(Health.KeyStatus.valueOf(status), row)),
                row.instant("quiet_until"),
                row.get("revision", Long.class),
                row.instant("created_at"),
                row.instant("updated_at"),
                row.instant("read_at"));
    }

    private static Profile profile(RowReader row) {
        Profile.Details details = row.optional("details", json -> StoredJson.read(json, Profile.Details.class));
        return new Profile(
                new EnterpriseId(row.text("id")),
                row.optionalText("name"),
                row.optionalText("primary_domain"),
                requireNonNullElse(details, Profile.Details.NONE));
    }

    private static ServiceAccount account(String email, RowReader row) {
        return new ServiceAccount(
                email,
                row.optionalText("key_id"),
                KeyType.valueOf(row.text("key_type")),
                SecretVersion.parse(row.text("secret_version")),
                row.instant("key_issued_at"));
    }

    private static Work work(Work.Status status, RowReader row) {
        UUID id = row.get("work_id", UUID.class);
        Instant startedAt = row.instant("work_started_at");
        String progress = row.text("work_progress");
        Instant failingSince = status == Work.Status.RUNNING ? notBefore(startedAt, "work_failing_since", row) : null;
        return new Work(
                new Origin(id, row.text("work_actor"), row.optionalText("work_trace")),
                Goal.fromStored(row.text("work_goal"), progress),
                status,
                startedAt,
                row.get("work_attempts", Integer.class),
                row.instant("work_due_at"),
                row.optional("work_problem", json -> StoredJson.read(json, Problem.class)),
                failingSince == null
                        ? null
                        : new Work.Failing(failingSince, id.equals(row.row().get("stalled_work_id", UUID.class))),
                progress);
    }

    private static Health health(Health.KeyStatus status, RowReader row) {
        Instant checkedAt = row.instant("health_checked_at");
        return new Health(status, checkedAt, notBefore(checkedAt, "health_failing_since", row));
    }

    // Version 1 does not clear these columns, so a time from before the work or the verdict is left over.
    private static @Nullable Instant notBefore(Instant start, String column, RowReader row) {
        Instant time = row.row().get(column, Instant.class);
        return time == null || time.isBefore(start) ? null : time;
    }
}
