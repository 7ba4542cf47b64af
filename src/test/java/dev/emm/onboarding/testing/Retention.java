package dev.emm.onboarding.testing;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Moves the reaper's clock for one enterprise or for all, by making its notes older. */
public final class Retention {

    /** The default of {@code emm.secrets.retention}. */
    public static final Duration WHOLE = Duration.ofDays(30);

    private static final String MOVE = """
            UPDATE reaper_queue SET due_at = now(), claim_id = NULL, suspects = (
                SELECT coalesce(jsonb_agg(it || jsonb_build_object('since', (it ->> 'since')::timestamptz - ?::interval)), '[]')
                FROM jsonb_array_elements(suspects) it)
            WHERE %s
            """;
    private static final String LOOKING =
            "SELECT FROM reaper_queue WHERE (due_at <= now() OR claim_id IS NOT NULL) AND %s";
    private static final String DESTROYING = "SELECT FROM reaper_queue WHERE suspects @> '[{\"sent\": true}]' AND %s";
    private static final Set<String> MOVED = ConcurrentHashMap.newKeySet();

    private final Postgres database;
    private final String id;

    private Retention(Postgres database, String id) {
        this.database = database;
        this.id = id;
    }

    public static Retention of(Postgres database, String id) {
        return new Retention(database, id);
    }

    public static Retention ofAll(Postgres database) {
        return new Retention(database, null);
    }

    /** Whether the reaper has had a right to destroy anything. */
    static boolean hasPassed(Postgres database, String id) {
        return MOVED.contains(database.jdbcUrl() + id) || MOVED.contains(database.jdbcUrl() + null);
    }

    /** The reaper looks, a whole retention passes, and it looks again. */
    public void passes() {
        move(Duration.ZERO);
        move(WHOLE);
    }

    /** So much time passes, and then the reaper looks. */
    public void move(Duration time) {
        awaitLook();
        if (!time.isZero()) {
            MOVED.add(database.jdbcUrl() + id);
        }
        database.query(MOVE.formatted(which()), time.toString(), id);
        awaitLook();
    }

    /** Waits for a look that is due. */
    public void awaitLook() {
        Patiently.until(() -> database.query(LOOKING.formatted(which()), id).isEmpty());
    }

    /** Waits while a destruction is due and has not been confirmed. The reaper repeats one that met a busy quota or database. */
    public void awaitDestructions() {
        Patiently.until(() -> database.query(DESTROYING.formatted(which()), id).isEmpty());
    }

    private String which() {
        return id == null ? "?::text IS NULL" : "enterprise_id = ?";
    }
}
