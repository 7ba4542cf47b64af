package dev.emm.onboarding.tokens;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.KeyType;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Reads the standing of many enterprises in one statement. */
@Repository
class StandingRepository {

    private static final String READ = """
            SELECT id, state, account_email, key_id, key_type, secret_version, key_issued_at,
                CASE WHEN health_status IN ('REJECTED', 'SECRET_MISSING') THEN health_checked_at END AS found_dead_at
            FROM enterprise WHERE id = ANY (:ids)
            """;

    private final Database database;

    StandingRepository(Database database) {
        this.database = database;
    }

    /** By id. An id that is not recorded is left out. */
    Mono<Map<String, Standing>> read(Set<String> ids) {
        return database.list(database.sql(READ).bind("ids", ids.toArray(String[]::new)), StandingRepository::entry)
                .map(rows -> rows.stream().collect(toMap(Map.Entry::getKey, Map.Entry::getValue)));
    }

    private static Map.Entry<String, Standing> entry(Readable row) {
        State state = State.valueOf(text(row, "state"));
        return Map.entry(text(row, "id"), new Standing(state, state == State.BOUND ? key(row) : null));
    }

    private static CurrentKey key(Readable row) {
        var account = new ServiceAccount(
                text(row, "account_email"),
                row.get("key_id", String.class),
                KeyType.valueOf(text(row, "key_type")),
                SecretVersion.parse(text(row, "secret_version")),
                requireNonNull(row.get("key_issued_at", Instant.class)));
        return new CurrentKey(account, row.get("found_dead_at", Instant.class));
    }

    private static String text(Readable row, String column) {
        return requireNonNull(row.get(column, String.class), column);
    }
}
