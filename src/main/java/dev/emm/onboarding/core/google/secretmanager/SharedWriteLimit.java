package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import io.r2dbc.spi.Readable;
import java.time.Duration;
import reactor.core.publisher.Mono;

/**
 * The limit on all replicas' writes together, kept in PostgreSQL. A schedule spaces the permits evenly. It allows no
 * burst, since a burst would have to come out of every minute's rate. Writes lag behind their permits and can bunch up,
 * so a sliding-window log of the writes themselves has the last word.
 */
final class SharedWriteLimit {

    private static final String RESERVE =
            "SELECT * FROM reserve_writes(make_interval(secs => :cost), make_interval(secs => :longestWait))";

    private static final String RESERVE_IF_IDLE = """
            UPDATE write_quota SET next_free_at = clock_timestamp() + make_interval(secs => :cost)
            WHERE greatest(next_free_at, queue_end) <= clock_timestamp() RETURNING 1
            """;
    private static final String LOG =
            "SELECT true AS granted, * FROM log_write(:quota, make_interval(secs => :window))";

    /** Google's minute, and a second for the write to get there. */
    private static final Duration WINDOW = Duration.ofSeconds(61);

    private final Database database;
    private final int perMinute;
    private final double secondsPerWrite;

    SharedWriteLimit(Database database, int perMinute) {
        this.database = database;
        this.perMinute = perMinute;
        // The margin keeps writes that are on time from waiting for the window. A minute can also end in the middle of
        // a pair of writes, for which 2% of a small quota is not enough.
        this.secondsPerWrite = 60 / Math.min(perMinute * 0.98, perMinute - 1.5);
    }

    Mono<Reservation> reserve(int writes, Duration longestWait) {
        Sql sql = Sql.of(RESERVE).bind("cost", writes * secondsPerWrite).bindSeconds("longestWait", longestWait);
        return database.one(sql, SharedWriteLimit::read);
    }

    Mono<Boolean> reserveIfIdle() {
        return database.count(Sql.of(RESERVE_IF_IDLE).bind("cost", secondsPerWrite))
                .map(rows -> rows > 0);
    }

    /** Counts a write that is about to be sent, and tells when it may be. */
    Mono<Reservation> logWrite() {
        return database.one(Sql.of(LOG).bind("quota", perMinute).bindSeconds("window", WINDOW), SharedWriteLimit::read);
    }

    private static Reservation read(Readable source) {
        var row = new RowReader(source);
        return new Reservation(row.get("granted", Boolean.class), row.instant("asked_at"), row.instant("turn"));
    }
}
