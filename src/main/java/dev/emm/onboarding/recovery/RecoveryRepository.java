package dev.emm.onboarding.recovery;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.work.WorkTiming;
import java.time.Duration;
import java.util.List;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** What recovery asks of the database as a whole. */
@Repository
public class RecoveryRepository {

    private static final int BATCH = 1_000;

    // A time that lies in the future, after the clock was set back, holds up no sweep.
    private static final String BEGIN_SWEEP = """
            UPDATE claim SET swept_at = now()
            WHERE owner_secret = :ownerSecret AND swept_at NOT BETWEEN now() - :interval AND clock_timestamp()
            """;

    private final Database database;
    private final WorkTiming timing;

    RecoveryRepository(Database database, WorkTiming timing) {
        this.database = database;
        this.timing = timing;
    }

    public Mono<Boolean> hasTables() {
        return database.one(database.sql("SELECT to_regclass('enterprise') IS NOT NULL"), Rows.as(Boolean.class));
    }

    /** A request from the lost time may still land, even for an enterprise whose record is lost. New records wait for that. */
    public Mono<Void> beginQuietPeriod() {
        return database.run(
                database.sql("UPDATE recovery SET quiet_until = now() + :quiet").bind("quiet", timing.quiet()));
    }

    /** Makes the fleet's gauges agree with the records, which they do not after a dump was loaded through the triggers. */
    public Mono<Void> correctTally() {
        return database.run(database.sql("SELECT correct_tally()"));
    }

    /** Every recorded enterprise. It reads a page at a time, and retries each by itself. */
    public Flux<EnterpriseId> recorded(Retry retry) {
        return after("")
                .retryWhen(retry)
                .expand(page -> page.size() < BATCH
                        ? Mono.empty()
                        : after(page.get(BATCH - 1).value()).retryWhen(retry))
                .concatMapIterable(page -> page, 1);
    }

    /** Whether a sweep was due. If so, it is this caller's, and no other is due for the interval. */
    Mono<Boolean> beginSweep(String ownerSecret, Duration interval) {
        return database.update(database.sql(BEGIN_SWEEP)
                        .bind("ownerSecret", ownerSecret)
                        .bind("interval", interval))
                .map(rows -> rows > 0);
    }

    /** Makes the next sweep due so much earlier. */
    Mono<Void> advanceSweep(String ownerSecret, Duration by) {
        return database.run(database.sql("UPDATE claim SET swept_at = swept_at - :by WHERE owner_secret = :ownerSecret")
                .bind("ownerSecret", ownerSecret)
                .bind("by", by));
    }

    private Mono<List<EnterpriseId>> after(String id) {
        return database.list(
                database.sql("SELECT id FROM enterprise WHERE id > :after ORDER BY id LIMIT " + BATCH)
                        .bind("after", id),
                EnterpriseRow::readId);
    }
}
