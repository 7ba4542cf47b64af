package dev.emm.onboarding.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.springframework.util.DigestUtils;

/**
 * A database with so many enterprises, made by SQL. Most are bound. One in 200 is in each other state, three of those
 * blocked and one waiting, and one in 200 is unhealthy. Google knows none of them, so nothing about them falls due.
 */
record Fleet(Postgres database, int size) {

    // The replica role skips the triggers, which would refuse these shortcuts; the tally is therefore made here.
    private static final String SESSION = """
            SET session_replication_role = replica;
            SET synchronous_commit = off;
            SET work_mem = '256MB';
            """;

    private static final String EVENTS = """
            INSERT INTO event (id, enterprise_id, type, actor, from_state, to_state, feed_position)
            SELECT i + 1, 'S' || left(md5((i / 6 + 1)::text), 16), steps[i %% 6 + 1], 'seed', steps[i %% 6], steps[i %% 6 + 1], i + 1
            FROM generate_series(%s, %s - 1) i,
                (SELECT '{ENROLLED,KEY_REQUESTED,KEY_STORED,KEY_VERIFIED,BINDING,BOUND}'::text[] AS steps) way;
            """;

    private static final String ENTERPRISES = """
            INSERT INTO enterprise (id, name, primary_domain, state, may_be_bound, account_email, key_id, key_type,
                secret_version, key_issued_at, work_id, work_goal, work_status, work_actor, work_started_at,
                work_attempts, work_due_at, work_problem, work_progress, health_status, health_checked_at, health_due_at)
            SELECT id, 'Customer ' || n, 'seed-' || n || '.example', coalesce(kind.state, 'BOUND'), kind.state IS NULL,
                id || '@seed.iam.gserviceaccount.com', md5(id), 'GOOGLE_CREDENTIALS',
                'projects/seed/secrets/emm-esa-' || id || '/versions/1', now() - n * interval '1 second',
                gen_random_uuid(), 'BOUND', coalesce(kind.work, 'DONE'), 'seed', now(),
                0, CASE kind.work WHEN 'RUNNING' THEN later ELSE now() END, NULL, '{}',
                coalesce(kind.health, 'OK'), now(), later
            FROM generate_series(1, %1$s) n
                CROSS JOIN LATERAL (
                    SELECT 'S' || left(md5(n::text), 16) AS id,
                        now() + interval '30 days' + n * interval '1 second' AS later) made
                LEFT JOIN (VALUES
                    (0, 'ENROLLED', 'DONE', 'OK'), (1, 'KEY_REQUESTED', 'BLOCKED', 'OK'),
                    (2, 'KEY_STORED', 'RUNNING', 'OK'), (3, 'KEY_VERIFIED', 'DONE', 'OK'),
                    (4, 'BINDING', 'BLOCKED', 'OK'), (5, 'UNENROLLING', 'BLOCKED', 'OK'),
                    (6, 'UNENROLLED', 'DONE', 'OK'), (7, 'BOUND', 'DONE', 'REJECTED')
                ) kind (remainder, state, work, health) ON kind.remainder = n %% 200
            ORDER BY n;

            INSERT INTO enterprise_tally
            SELECT state, health_status, work_status = 'BLOCKED', count(*) FROM enterprise GROUP BY 1, 2, 3;

            INSERT INTO signup (id, state, expires_at)
            SELECT gen_random_uuid(), 'COMPLETED', now() + interval '1 day' FROM generate_series(1, %1$s / 10);

            INSERT INTO idempotency_key (caller, key, fingerprint, request_id, claim_id, lease_until, expires_at)
            SELECT 'seed', n, md5(n::text), gen_random_uuid(), gen_random_uuid(), now(), now() + interval '1 day'
            FROM generate_series(1, %1$s / 10) n;
            """;

    private static final String READS = """
            SELECT (SELECT sum(seq_tup_read) FROM pg_stat_user_tables WHERE relname = ANY (large))::bigint AS scanned,
                (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = ANY (large))::bigint AS indexed
            FROM (SELECT '{enterprise,event,signup,idempotency_key}'::name[] AS large) tables
            """;

    /** How many rows of the large tables have been read by sequential scans, and how many entries of their indexes. */
    record Reads(long scanned, long indexed) {

        Reads since(Reads earlier) {
            return new Reads(scanned - earlier.scanned, indexed - earlier.indexed);
        }
    }

    static Fleet seed(Postgres database, int size) {
        Flyway.configure().dataSource(database.jdbcUrl(), null, null).load().migrate();
        // In parts, so that both cores work. An enterprise's six events stay in one part.
        int half = 6 * (size / 2);
        Stream.of(ENTERPRISES.formatted(size), EVENTS.formatted(0, half), EVENTS.formatted(half, 6 * size))
                .map(part -> CompletableFuture.runAsync(() -> database.sql(SESSION + part)))
                .toList()
                .forEach(CompletableFuture::join);
        database.sql("VACUUM ANALYZE");
        database.sql("CHECKPOINT");
        return new Fleet(database, size);
    }

    /** The numbers of random enterprises, from 1. */
    Stream<Integer> anyNumbers(int count, Random random) {
        return random.ints(count, 1, size + 1).boxed();
    }

    static String id(int number) {
        return "S"
                + DigestUtils.md5DigestAsHex(Integer.toString(number).getBytes(UTF_8))
                        .substring(0, 16);
    }

    /** A session may hold its counts back until it ends, so this waits until no other is left. */
    Reads reads() {
        Patiently.until(() -> database.sql("""
                SELECT pid FROM pg_stat_activity
                WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()
                """).isEmpty());
        var row = database.sql(READS).get(0);
        return new Reads((Long) row.get("scanned"), (Long) row.get("indexed"));
    }
}
