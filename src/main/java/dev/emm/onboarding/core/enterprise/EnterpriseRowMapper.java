package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;

/** The mapping between an {@link Enterprise} and its row. */
public final class EnterpriseRowMapper {

    /** What a statement must return for {@link #read}. The columns are named, so a migration can add more. */
    public static final String COLUMNS = """
            id, name, primary_domain, state, may_be_bound, account_email, key_id, key_type, secret_version,
            key_issued_at, work_id, work_goal, work_status, work_actor, work_trace, work_started_at, work_attempts,
            work_due_at, work_problem::text, work_progress::text, quiet_until, health_status, health_checked_at,
            revision, created_at, updated_at, now() AS read_at
            """;

    /** The columns that a {@link Change} writes, in the order of {@link #VALUES}. */
    static final String WRITTEN = """
            name, primary_domain, state, may_be_bound, shortcut, account_email, key_id, key_type, secret_version,
            key_issued_at, work_id, work_goal, work_status, work_actor, work_trace, work_started_at, work_attempts,
            work_due_at, work_problem, work_progress, health_status, health_checked_at
            """;

    static final String VALUES = """
            :name, :domain, :state, :mayBeBound, :shortcut, :email, :keyId, :keyType, :version,
            :issuedAt, :workId, :goal, :status, :workActor, :trace, :startedAt, :attempts,
            :dueAt, CAST(:problem AS jsonb), CAST(:progress AS jsonb), :health, :checkedAt
            """;

    private EnterpriseRowMapper() {}

    public static Enterprise read(Readable source) {
        var row = new RowReader(source);
        return new Enterprise(
                new Profile(
                        new EnterpriseId(row.text("id")), row.optionalText("name"), row.optionalText("primary_domain")),
                State.valueOf(row.text("state")),
                row.optional("account_email", email -> account(email, row)),
                row.get("may_be_bound", Boolean.class),
                row.optional("work_status", status -> work(Work.Status.valueOf(status), row)),
                row.optional(
                        "health_status",
                        status -> new Health(Health.Status.valueOf(status), row.instant("health_checked_at"))),
                row.instant("quiet_until"),
                row.get("revision", Long.class),
                row.instant("created_at"),
                row.instant("updated_at"),
                row.instant("read_at"));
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
        return new Work(
                new Origin(row.get("work_id", UUID.class), row.text("work_actor"), row.optionalText("work_trace")),
                Goal.valueOf(row.text("work_goal")),
                status,
                row.instant("work_started_at"),
                row.get("work_attempts", Integer.class),
                row.instant("work_due_at"),
                row.optional("work_problem", json -> StoredJson.read(json, Problem.class)),
                row.text("work_progress"));
    }

    /** Binds {@link #VALUES}, and the id. */
    static Sql bind(Sql sql, Change change) {
        Optional<ServiceAccount> account = Optional.ofNullable(change.account);
        Optional<Work> work = Optional.ofNullable(change.work);
        Optional<Health> health = Optional.ofNullable(change.health);
        return sql.bind("id", change.profile.id().value())
                .bindText("name", change.profile.name())
                .bindText("domain", change.profile.primaryDomain())
                .bindText("state", change.state)
                .bind("mayBeBound", change.mayBeBound)
                .bindText("shortcut", change.shortcut())
                .bindText("email", account.map(ServiceAccount::email))
                .bindText("keyId", account.map(ServiceAccount::keyId))
                .bindText("keyType", account.map(ServiceAccount::keyType))
                .bindText("version", account.map(ServiceAccount::secretVersion))
                .bind("issuedAt", account.map(ServiceAccount::issuedAt), Instant.class)
                .bind("workId", work.map(Work::id), UUID.class)
                .bindText("goal", work.map(Work::goal))
                .bindText("status", work.map(Work::status))
                .bindText("workActor", work.map(Work::origin).map(Origin::actor))
                .bindText("trace", work.map(Work::origin).map(Origin::trace))
                .bind("startedAt", work.map(Work::startedAt), Instant.class)
                .bind("attempts", work.map(Work::attempts), Integer.class)
                .bind("dueAt", work.map(Work::dueAt), Instant.class)
                .bindText("problem", work.map(Work::problem).map(StoredJson::write))
                .bindText("progress", work.map(Work::progress))
                .bindText("health", health.map(Health::status))
                .bind("checkedAt", health.map(Health::checkedAt), Instant.class);
    }
}
