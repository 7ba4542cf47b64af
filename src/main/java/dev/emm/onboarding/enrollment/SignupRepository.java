package dev.emm.onboarding.enrollment;

import static dev.emm.onboarding.core.database.Database.text;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The table of sign-ups. As a periodic task, it drops the tokens of those that have run out, and purges old ones. */
@Repository
class SignupRepository implements PeriodicTask {

    /** One caller's turn to complete a sign-up. */
    record Turn(SecretText completionToken, Instant begunAt) {}

    // As long as an idempotency key, whose repeats read the sign-up.
    private static final Duration KEPT_AFTER_EXPIRY = Duration.ofDays(3);
    private static final int BATCH = 1_000;

    // Time alone ends a sign-up, whether or not the periodic task has got to it.
    private static final String STATE = """
            CASE WHEN state = 'PENDING' AND expires_at <= now() THEN 'EXPIRED'
                 WHEN state = 'COMPLETING' AND lease_until <= now() THEN 'UNKNOWN'
                 ELSE state END
            """;
    private static final String COLUMNS = """
            id, %s AS stage, url, enterprise_id, expires_at, coalesce(refused_tokens, '{}') AS refused_tokens,
            retry_token IS NOT NULL AND expires_at > now() AS retryable
            """.formatted(STATE);

    private final Database database;
    private final WorkSettings work;

    SignupRepository(Database database, WorkSettings work) {
        this.database = database;
        this.work = work;
    }

    Mono<Signup> add(UUID id, PlayEmmClient.SignupLink link, Duration ttl) {
        GenericExecuteSpec sql = database.sql("""
                INSERT INTO signup (id, state, url, completion_token, expires_at)
                VALUES (:id, 'PENDING', :url, :token, now() + :ttl)
                RETURNING
                """ + COLUMNS)
                .bind("id", id)
                .bind("url", link.url().reveal())
                .bind("token", link.completionToken().reveal())
                .bind("ttl", ttl);
        return database.one(sql, Rows.as(Signup.class));
    }

    Mono<Signup> get(UUID id) {
        return database.one(
                        database.sql("SELECT " + COLUMNS + " FROM signup WHERE id = :id")
                                .bind("id", id),
                        Rows.as(Signup.class))
                .switchIfEmpty(Signup.notFound().toError());
    }

    /** Gives the completion token to one caller alone. Empty unless the sign-up was open to this token. */
    Mono<Turn> beginCompleting(UUID id, SecretText enterpriseToken) {
        GenericExecuteSpec sql = database.sql("""
                UPDATE signup SET state = 'COMPLETING', lease_until = now() + :lease,
                    completion_token = coalesce(completion_token, retry_token), retry_token = NULL
                WHERE id = :id AND expires_at > now()
                    AND (state = 'PENDING' OR retry_token IS NOT NULL AND :digest <> ALL (refused_tokens))
                RETURNING completion_token, now() AS begun_at
                """)
                .bind("id", id)
                .bind("digest", enterpriseToken.digest())
                .bind("lease", work.lease());
        return database.one(sql, Rows.as(Turn.class));
    }

    /** Undoes {@link #beginCompleting}. Only when the completion never reached Google. */
    Mono<Void> reopen(UUID id) {
        return database.run(database.sql("""
                UPDATE signup SET lease_until = NULL,
                    state = CASE WHEN refused_tokens IS NULL THEN 'PENDING' ELSE 'FAILED' END,
                    completion_token = CASE WHEN refused_tokens IS NULL THEN completion_token END,
                    retry_token = CASE WHEN refused_tokens IS NOT NULL THEN completion_token END
                WHERE id = :id AND state = 'COMPLETING' AND lease_until > now()
                """).bind("id", id));
    }

    /** Records Google's refusal, and keeps the completion token while tries are left. */
    Mono<Signup> fail(UUID id, SecretText enterpriseToken) {
        GenericExecuteSpec sql = database.sql("""
                UPDATE signup SET state = 'FAILED', url = NULL, completion_token = NULL,
                    refused_tokens = array_append(refused_tokens, CAST(:digest AS text)),
                    retry_token = CASE WHEN coalesce(cardinality(refused_tokens), 0) + 1 < :tries
                                       THEN completion_token END
                WHERE id = :id AND state IN ('COMPLETING', 'UNKNOWN')
                RETURNING
                """ + COLUMNS)
                .bind("id", id)
                .bind("digest", enterpriseToken.digest())
                .bind("tries", Signup.MAX_TRIES);
        return database.one(sql, Rows.as(Signup.class));
    }

    /** An answer that comes after the lease still beats not knowing. */
    Mono<Void> end(UUID id, Signup.Stage stage, @Nullable EnterpriseId enterprise) {
        return database.run(
                database.sql("""
                UPDATE signup SET state = :state, enterprise_id = :enterprise, url = NULL, completion_token = NULL
                WHERE id = :id AND state IN ('COMPLETING', 'UNKNOWN')
                """).bind("id", id).bind("state", stage).bind("enterprise", text(enterprise)));
    }

    @Override
    public Duration period() {
        return work.lease();
    }

    @Override
    public Mono<Boolean> run() {
        GenericExecuteSpec lapse = database.sql("""
                UPDATE signup SET state = %s, url = NULL, completion_token = NULL
                WHERE id = ANY (ARRAY(
                    SELECT id FROM signup
                    WHERE state IN ('PENDING', 'COMPLETING') AND coalesce(lease_until, expires_at) <= now()
                    LIMIT :most FOR UPDATE SKIP LOCKED))
                """.formatted(STATE)).bind("most", BATCH);
        GenericExecuteSpec close = database.sql("""
                UPDATE signup SET retry_token = NULL WHERE id = ANY (ARRAY(
                    SELECT id FROM signup WHERE retry_token IS NOT NULL AND expires_at <= now()
                    LIMIT :most FOR UPDATE SKIP LOCKED))
                """).bind("most", BATCH);
        GenericExecuteSpec purge = database.sql("""
                DELETE FROM signup WHERE id = ANY (ARRAY(
                    SELECT id FROM signup WHERE expires_at <= now() - :kept
                    ORDER BY expires_at LIMIT :most FOR UPDATE SKIP LOCKED))
                """).bind("most", BATCH).bind("kept", KEPT_AFTER_EXPIRY);
        return Flux.concat(database.update(lapse), database.update(close), database.update(purge))
                .reduce(false, (more, rows) -> more || rows == BATCH);
    }
}
