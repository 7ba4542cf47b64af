package dev.emm.onboarding.tokens;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.KeyType;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** The statements of token requests. They run on connections of their own, and never wait there for a locked row. */
@Repository
class TokenRepository {

    private static final String READ = """
            SELECT id, state, account_email, key_id, key_type, secret_version, key_issued_at, key_fingerprint,
                health_reason,
                CASE WHEN health_status IN ('REJECTED', 'SECRET_MISSING') THEN health_checked_at END AS unhealthy_at
            FROM enterprise WHERE id = ANY (:ids)
            """;

    private static final String AUDIT = """
            INSERT INTO event (enterprise_id, type, actor, key_id)
            SELECT id, :type, :actor, :keyId FROM enterprise WHERE id = :id FOR KEY SHARE SKIP LOCKED
            """;

    private final Database reads;
    private final Database audits;
    private final EnterpriseRepository enterprises;

    TokenRepository(
            @Qualifier(Database.TOKEN_READS) Database reads,
            @Qualifier(Database.TOKEN_AUDITS) Database audits,
            EnterpriseRepository enterprises) {
        this.reads = reads;
        this.audits = audits;
        this.enterprises = enterprises;
    }

    /** By id. An id that is not recorded is left out. */
    Mono<Map<String, EnterpriseStatus>> readStatuses(Set<String> ids) {
        return reads.list(reads.sql(READ).bind("ids", ids.toArray(String[]::new)), TokenRepository::entry)
                .map(rows -> rows.stream().collect(toMap(Map.Entry::getKey, Map.Entry::getValue)));
    }

    /** Records that the caller gets a token. If the enterprise's row is locked, it waits in the general pool. */
    Mono<Void> audit(EnterpriseId id, String caller, ServiceAccount key) {
        return audits.update(audits.sql(AUDIT)
                        .bind("id", id.value())
                        .bind("type", EventType.TOKEN_ISSUED)
                        .bind("actor", caller)
                        .bind("keyId", Database.text(key.keyId())))
                .filter(rows -> rows == 0)
                .flatMap(locked -> enterprises.audit(id, EventType.TOKEN_ISSUED, caller, key));
    }

    private static Map.Entry<String, EnterpriseStatus> entry(Readable row) {
        return Map.entry(
                text(row, "id"), Rows.tryToMap(row, TokenRepository::status).orElse(EnterpriseStatus.UNREADABLE));
    }

    private static EnterpriseStatus status(Readable row) {
        State state = State.valueOf(text(row, "state"));
        return state == State.BOUND ? key(row) : EnterpriseStatus.notBound(state);
    }

    private static CurrentKey key(Readable row) {
        var account = new ServiceAccount(
                text(row, "account_email"),
                row.get("key_id", String.class),
                KeyType.valueOf(text(row, "key_type")),
                SecretVersion.parse(text(row, "secret_version")),
                requireNonNull(row.get("key_issued_at", Instant.class)),
                row.get("key_fingerprint", String.class));
        return new CurrentKey(
                account,
                row.get("unhealthy_at", Instant.class),
                Health.Reason.KEY_REJECTED.name().equals(row.get("health_reason", String.class)));
    }

    private static String text(Readable row, String column) {
        return requireNonNull(row.get(column, String.class), column);
    }
}
