package dev.emm.onboarding.core.web.idempotency;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.database.StoredJson;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** The table of idempotency keys, which also purges the expired ones. */
@Repository
class IdempotencyKeyRepository implements PeriodicTask {

    private static final Duration RETENTION = Duration.ofDays(3);
    private static final int PURGE_BATCH = 1_000;

    /** One caller's key, and the request that came with it. */
    record KeyedRequest(String caller, String value, String fingerprint) {}

    /** The first request with the key. It has no result while it runs. */
    record FirstRequest(String fingerprint, @Nullable StoredResult result) {}

    private final Database database;
    private final WorkSettings settings;

    IdempotencyKeyRepository(Database database, WorkSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    /** Takes a key that is new, expired, or whose lease has run out, and gives the id of its first request. */
    Mono<UUID> claim(KeyedRequest key, UUID claimId) {
        GenericExecuteSpec sql = sqlFor(key, """
                INSERT INTO idempotency_key AS old (caller, key, fingerprint, request_id, claim_id, lease_until, expires_at)
                VALUES (:caller, :key, :fingerprint, :claim, :claim,
                        now() + :lease, now() + :kept)
                ON CONFLICT (caller, key) DO UPDATE SET
                    request_id = CASE WHEN old.expires_at > now() THEN old.request_id ELSE excluded.request_id END,
                    fingerprint = excluded.fingerprint, claim_id = excluded.claim_id, receipt = NULL,
                    lease_until = excluded.lease_until, expires_at = excluded.expires_at
                WHERE old.expires_at <= now()
                   OR (old.receipt IS NULL AND old.lease_until <= now() AND old.fingerprint = excluded.fingerprint)
                RETURNING request_id
                """)
                .bind("fingerprint", key.fingerprint())
                .bind("claim", claimId)
                .bind("lease", settings.lease())
                .bind("kept", RETENTION);
        return database.one(sql, Rows.as(UUID.class));
    }

    Mono<FirstRequest> find(KeyedRequest key) {
        GenericExecuteSpec sql = sqlFor(
                key, "SELECT fingerprint, receipt::text FROM idempotency_key WHERE caller = :caller AND key = :key");
        return database.one(
                sql,
                row -> new FirstRequest(
                        Rows.as(String.class).apply(row), StoredJson.read(row, "receipt", StoredResult.class)));
    }

    /** Renews the lease on the key. A lease of zero releases the key. */
    Mono<Void> renew(KeyedRequest key, UUID claimId, Duration lease) {
        return database.run(sqlFor(key, """
                UPDATE idempotency_key SET lease_until = now() + :lease
                WHERE caller = :caller AND key = :key AND claim_id = :claim
                """).bind("claim", claimId).bind("lease", lease));
    }

    /** Stores the result, unless the key already has one that is final. */
    Mono<Void> store(KeyedRequest key, StoredResult result) {
        return database.run(sqlFor(key, """
                UPDATE idempotency_key SET receipt = CAST(:receipt AS jsonb)
                WHERE caller = :caller AND key = :key AND (receipt IS NULL OR receipt ->> 'awaited' IS NOT NULL)
                """).bind("receipt", StoredJson.write(result)));
    }

    @Override
    public Duration period() {
        return settings.lease();
    }

    @Override
    public Mono<Boolean> run() {
        return database.update(database.sql("""
                DELETE FROM idempotency_key WHERE ctid = ANY (ARRAY(
                    SELECT ctid FROM idempotency_key WHERE expires_at <= now()
                    ORDER BY expires_at LIMIT :most FOR UPDATE SKIP LOCKED))
                """).bind("most", PURGE_BATCH)).map(purged -> purged == PURGE_BATCH);
    }

    private GenericExecuteSpec sqlFor(KeyedRequest key, String statement) {
        return database.sql(statement).bind("caller", key.caller()).bind("key", key.value());
    }
}
