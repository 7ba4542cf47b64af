package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.database.StoredJson;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The columns that hold an {@link Enterprise}, in groups. A change writes only the groups that it alters. That is
 * cheaper, and it leaves alone what a health check has written meanwhile.
 */
final class EnterpriseColumns {

    /** @param cast what follows the parameter in a statement */
    record Column(String name, String cast, BiConsumer<Sql, Enterprise> binder) {

        String parameter() {
            return ":" + name + cast;
        }
    }

    /** @param part what the columns hold, to compare before and after */
    private record Group(Function<Enterprise, Optional<?>> part, List<Column> columns) {}

    private static final List<Group> GROUPS = List.of(
            group(
                    it -> Optional.of(it.profile()),
                    text("name", it -> Optional.ofNullable(it.profile().name())),
                    text(
                            "primary_domain",
                            it -> Optional.ofNullable(it.profile().primaryDomain())),
                    json("details", it -> Optional.of(it.profile().details()).map(StoredJson::write))),
            single(text("state", it -> Optional.of(it.state())), Enterprise::state),
            single(typed("may_be_bound", Boolean.class, it -> Optional.of(it.mayBeBound())), Enterprise::mayBeBound),
            single(json("ledger", it -> Optional.of(it.ledger()).map(StoredJson::write)), Enterprise::ledger),
            single(text("read_by", it -> Optional.ofNullable(it.readBy())), Enterprise::readBy),
            group(
                    EnterpriseColumns::key,
                    text("account_email", it -> key(it).map(ServiceAccount::email)),
                    text("key_id", it -> key(it).map(ServiceAccount::keyId)),
                    text("key_type", it -> key(it).map(ServiceAccount::keyType)),
                    text("secret_version", it -> key(it).map(ServiceAccount::secretVersion)),
                    typed("key_issued_at", Instant.class, it -> key(it).map(ServiceAccount::issuedAt))),
            group(
                    it -> work(it).map(work -> List.of(work.origin(), work.goal(), work.startedAt())),
                    typed("work_id", UUID.class, it -> work(it).map(Work::id)),
                    text("work_goal", it -> work(it).map(work -> work.goal().stored())),
                    text("work_actor", it -> work(it).map(work -> work.origin().actor())),
                    text("work_trace", it -> work(it).map(Work::origin).map(Origin::trace)),
                    typed("work_started_at", Instant.class, it -> work(it).map(Work::startedAt))),
            group(
                    it -> work(it).map(work ->
                            Arrays.asList(work.status(), work.attempts(), work.dueAt(), work.problem())),
                    text("work_status", it -> work(it).map(Work::status)),
                    typed("work_attempts", Integer.class, it -> work(it).map(Work::attempts)),
                    typed("work_due_at", Instant.class, it -> work(it).map(Work::dueAt)),
                    json("work_problem", it -> work(it).map(Work::problem).map(StoredJson::write))),
            group(it -> work(it).map(Work::progress), json("work_progress", it -> work(it).map(Work::progress))),
            group(
                    it -> work(it).map(Work::failing),
                    typed(
                            "work_failing_since",
                            Instant.class,
                            it -> work(it).map(Work::failing).map(Work.Failing::since)),
                    typed(
                            "stalled_work_id",
                            UUID.class,
                            it -> work(it).filter(Work::isStalled).map(Work::id))),
            group(
                    // A verdict is about one key, so another key replaces even a verdict that this change has not seen.
                    it -> Optional.of(List.of(health(it), key(it))),
                    text("health_status", it -> health(it).map(Health::status)),
                    typed("health_checked_at", Instant.class, it -> health(it).map(Health::checkedAt)),
                    typed(
                            "health_failing_since",
                            Instant.class,
                            it -> health(it).map(Health::failingSince))));

    private EnterpriseColumns() {}

    static List<Column> all() {
        return GROUPS.stream().flatMap(group -> group.columns().stream()).toList();
    }

    static List<Column> changed(Enterprise before, Enterprise after) {
        return GROUPS.stream()
                .filter(group -> !group.part().apply(before).equals(group.part().apply(after)))
                .flatMap(group -> group.columns().stream())
                .toList();
    }

    private static Optional<ServiceAccount> key(Enterprise enterprise) {
        return Optional.ofNullable(enterprise.account());
    }

    private static Optional<Work> work(Enterprise enterprise) {
        return Optional.ofNullable(enterprise.work());
    }

    private static Optional<Health> health(Enterprise enterprise) {
        return Optional.ofNullable(enterprise.health());
    }

    private static Group group(Function<Enterprise, Optional<?>> part, Column... columns) {
        return new Group(part, List.of(columns));
    }

    private static Group single(Column column, Function<Enterprise, @Nullable Object> part) {
        return group(it -> Optional.ofNullable(part.apply(it)), column);
    }

    private static Column text(String name, Function<Enterprise, Optional<?>> value) {
        return new Column(name, "", (sql, it) -> sql.bindText(name, value.apply(it)));
    }

    private static Column json(String name, Function<Enterprise, Optional<String>> value) {
        return new Column(name, " ::jsonb", (sql, it) -> sql.bindText(name, value.apply(it)));
    }

    private static <T> Column typed(String name, Class<T> type, Function<Enterprise, Optional<T>> value) {
        return new Column(name, "", (sql, it) -> sql.bind(name, value.apply(it), type));
    }
}
