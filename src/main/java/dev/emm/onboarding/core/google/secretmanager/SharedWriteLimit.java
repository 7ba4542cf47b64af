package dev.emm.onboarding.core.google.secretmanager;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import java.time.Duration;
import reactor.core.publisher.Mono;

/**
 * The limit on all replicas' writes together: one schedule in PostgreSQL, which spaces them evenly. It allows no
 * burst, since a burst would have to come out of every minute's rate.
 */
final class SharedWriteLimit {

    private static final String RESERVE =
            "SELECT * FROM reserve_writes(make_interval(secs => :cost), make_interval(secs => :longestWait))";

    private final Database database;
    private final double secondsPerWrite;

    SharedWriteLimit(Database database, int perMinute) {
        this.database = database;
        // The margin is for writes that lag behind their permits. A minute can also end in the middle of a pair of
        // writes, for which 2% of a small quota is not enough.
        this.secondsPerWrite = 60 / Math.min(perMinute * 0.98, perMinute - 1.5);
    }

    Mono<Reservation> reserve(int writes, Duration longestWait) {
        Sql sql = Sql.of(RESERVE).bind("cost", writes * secondsPerWrite).bindSeconds("longestWait", longestWait);
        return database.one(sql, source -> {
            var row = new RowReader(source);
            return new Reservation(row.get("granted", Boolean.class), row.instant("asked_at"), row.instant("turn"));
        });
    }
}
