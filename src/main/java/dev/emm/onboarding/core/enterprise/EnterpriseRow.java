package dev.emm.onboarding.core.enterprise;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.annotation.JsonNaming;
import tools.jackson.databind.util.RawValue;

/**
 * A row of the table {@code enterprise}. It is read as JSON, so a column that the database lacks or has gained troubles
 * no reader.
 */
@JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
public record EnterpriseRow(
        String id,
        @Nullable String name,
        @Nullable String primaryDomain,
        Profile.@Nullable Details details,
        @Nullable String readBy,
        State state,
        boolean mayBeBound,
        KeyColumns.@Nullable LedgerJson ledger,
        KeyColumns.@Nullable HistoryJson keyHistory,
        @Nullable List<HeldKey> knownKeys,
        @Nullable String accountEmail,
        @Nullable String keyId,
        @Nullable String keyType,
        @Nullable SecretVersion secretVersion,
        @Nullable Instant keyIssuedAt,
        @Nullable String keyFingerprint,
        @Nullable UUID workId,
        @Nullable Goal workGoal,
        Work.@Nullable Status workStatus,
        @Nullable String workActor,
        @Nullable String workTrace,
        @Nullable Instant workStartedAt,
        @Nullable Integer workAttempts,
        @Nullable Instant workDueAt,
        @Nullable Problem workProblem,
        @Nullable JsonNode workProgress,
        @Nullable Instant workFailingSince,
        @Nullable UUID stalledWorkId,
        Health.@Nullable KeyStatus healthStatus,
        Health.@Nullable Reason healthReason,
        @Nullable Instant healthCheckedAt,
        @Nullable Instant healthFailingSince,
        @Nullable String mirrorProject,
        @Nullable Instant mirroredKeyIssuedAt,
        Instant quietUntil,
        long revision,
        Instant createdAt,
        Instant updatedAt) {

    /** What a statement must return for {@link #read}. */
    public static final String COLUMNS = "id, row_to_json(enterprise)::text AS record, now() AS read_at";

    public static Enterprise read(Readable row) {
        return StoredJson.read(requireNonNull(row.get("record", String.class)), EnterpriseRow.class)
                .toEnterprise(requireNonNull(row.get("read_at", Instant.class)));
    }

    /** Reads the column {@code id}. */
    public static EnterpriseId readId(Readable row) {
        return new EnterpriseId(requireNonNull(row.get("id", String.class)));
    }

    /** The columns that a {@link Change} can write. */
    static Map<String, @Nullable Object> columnsOf(Enterprise it) {
        Optional<ServiceAccount> key = Optional.ofNullable(it.account());
        Optional<Work> work = Optional.ofNullable(it.work());
        Optional<Health> health = Optional.ofNullable(it.health());
        Map<String, @Nullable Object> columns = new LinkedHashMap<>();
        columns.put("name", it.profile().name());
        columns.put("primary_domain", it.profile().primaryDomain());
        columns.put("details", it.profile().details());
        columns.put("read_by", it.authorizedAccount());
        columns.put("state", it.state().name());
        columns.put("may_be_bound", it.mayBeBound());
        KeyColumns keys = KeyColumns.of(it.binding(), it.knownKeys());
        columns.put("ledger", keys.ledger());
        columns.put("key_history", keys.history().equals(KeyColumns.EMPTY.history()) ? null : keys.history());
        columns.put("known_keys", keys.keys());
        columns.put("account_email", key.map(ServiceAccount::email).orElse(null));
        columns.put("key_id", key.map(ServiceAccount::keyId).orElse(null));
        columns.put("key_type", key.map(k -> k.keyType().name()).orElse(null));
        columns.put("secret_version", key.map(k -> k.secretVersion().toString()).orElse(null));
        columns.put("key_issued_at", key.map(ServiceAccount::issuedAt).orElse(null));
        columns.put("key_fingerprint", key.map(ServiceAccount::fingerprint).orElse(null));
        columns.put("work_id", work.map(Work::id).orElse(null));
        columns.put("work_goal", work.map(w -> w.goal().name()).orElse(null));
        columns.put("work_status", work.map(w -> w.status().name()).orElse(null));
        columns.put("work_actor", work.map(w -> w.origin().actor()).orElse(null));
        columns.put("work_trace", work.map(w -> w.origin().trace()).orElse(null));
        columns.put("work_started_at", work.map(Work::startedAt).orElse(null));
        columns.put("work_attempts", work.map(Work::attempts).orElse(null));
        columns.put("work_due_at", work.map(Work::dueAt).orElse(null));
        columns.put("work_problem", work.map(Work::problem).orElse(null));
        columns.put("work_progress", work.map(w -> new RawValue(w.progress())).orElse(null));
        columns.put(
                "work_failing_since",
                work.map(Work::failing).map(Work.Failing::since).orElse(null));
        columns.put(
                "stalled_work_id", work.filter(Work::isStalled).map(Work::id).orElse(null));
        columns.put("health_status", health.map(h -> h.status().name()).orElse(null));
        columns.put("health_reason", health.map(Health::reason).map(Enum::name).orElse(null));
        columns.put("health_checked_at", health.map(Health::checkedAt).orElse(null));
        columns.put("health_failing_since", health.map(Health::failingSince).orElse(null));
        columns.put("created_at", it.stamp().createdAt());
        return columns;
    }

    private Enterprise toEnterprise(Instant readAt) {
        var keys = new KeyColumns(
                requireNonNullElse(ledger, KeyColumns.EMPTY.ledger()),
                requireNonNullElse(keyHistory, KeyColumns.EMPTY.history()),
                requireNonNullElse(knownKeys, List.of()));
        return new Enterprise(
                new Profile(
                        new EnterpriseId(id), name, primaryDomain, requireNonNullElse(details, Profile.Details.NONE)),
                state,
                accountEmail == null ? null : account(accountEmail),
                mayBeBound,
                keys.binding(),
                keys.knownKeys(),
                readBy,
                workStatus == null ? null : work(workStatus),
                healthStatus == null
                        ? null
                        : new Health(healthStatus, healthReason, requireNonNull(healthCheckedAt), healthFailingSince),
                new Enterprise.Stamp(revision, quietUntil, mirrored(), createdAt, updatedAt, readAt));
    }

    private Enterprise.@Nullable MirrorCopy mirrored() {
        return mirrorProject == null || mirroredKeyIssuedAt == null
                ? null
                : new Enterprise.MirrorCopy(mirrorProject, mirroredKeyIssuedAt);
    }

    private ServiceAccount account(String email) {
        return new ServiceAccount(
                email,
                keyId,
                KeyType.valueOf(requireNonNull(keyType)),
                requireNonNull(secretVersion),
                requireNonNull(keyIssuedAt),
                keyFingerprint);
    }

    private Work work(Work.Status status) {
        return new Work(
                new Origin(requireNonNull(workId), requireNonNull(workActor), workTrace),
                requireNonNull(workGoal),
                status,
                requireNonNull(workStartedAt),
                requireNonNull(workAttempts),
                requireNonNull(workDueAt),
                workProblem,
                workFailingSince == null ? null : new Work.Failing(workFailingSince, workId.equals(stalledWorkId)),
                requireNonNull(workProgress).toString());
    }
}
