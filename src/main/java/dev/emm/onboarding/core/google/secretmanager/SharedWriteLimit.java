package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import java.time.Duration;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import reactor.core.publisher.Mono;

/**
 * The limit on all replicas' writes together, kept in PostgreSQL. A schedule spaces the permits evenly. It allows no
 * burst, since a burst would have to come out of every minute's rate. Writes lag behind their permits and can bunch up,
 * so each write is also checked against a sliding-window log of the writes that were sent.
 */
final class SharedWriteLimit {

    private static final String RESERVE = "SELECT * FROM reserve_writes(:cost, :longestWait)";

    private static final String RESERVE_IF_IDLE = """
            UPDATE write_quota SET next_free_at = clock_timestamp() + :cost
            WHERE greatest(next_free_at, queue_end) <= clock_timestamp()
            """;
    private static final String LOG = "SELECT true AS granted, * FROM log_write(:quota, :window)";

    /** Google's minute, and a second for the write to get there. */
    private static final Duration WINDOW = Duration.ofSeconds(61);

    private final Database database;
    private final int perMinute;
    private final Duration spacing;

    SharedWriteLimit(Database database, int perMinute) {
        this.database = database;
        this.perMinute = perMinute;
        // The margin keeps writes that are on time from waiting for the window. A minute can also end in the middle of
        // a pair of writes, for which 2% of a small quota is not enough.
        this.spacing = Duration.ofNanos(Math.round(60e9 / Math.min(perMinute * 0.98, perMinute - 1.5)));
    }

    Mono<Reservation> reserve(int writes, Duration longestWait) {
        GenericExecuteSpec sql =
                database.sql(RESERVE).bind("cost", spacing.multipliedBy(writes)).bind("longestWait", longestWait);
        return database.one(sql, Rows.as(Reservation.class));
    }

    Mono<Boolean> reserveIfIdle() {
        return database.update(database.sql(RESERVE_IF_IDLE).bind("cost", spacing))
                .map(rows -> rows > 0);
    }

    /** Counts a write that is about to be sent, and tells when it may be. */
    Mono<Reservation> logWrite() {
        return database.one(
                database.sql(LOG).bind("quota", perMinute).bind("window", WINDOW), Rows.as(Reservation.class));
    }
}
