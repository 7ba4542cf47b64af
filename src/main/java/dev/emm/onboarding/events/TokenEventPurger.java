package dev.emm.onboarding.events;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.RowReader;
import dev.emm.onboarding.core.database.Sql;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Deletes old {@code TOKEN_ISSUED} events. The database function decides which ones may go. */
@Component
class TokenEventPurger implements PeriodicTask {

    private static final int BATCH = 2_000;
    private static final String PURGE =
            "SELECT purge_token_events(make_interval(secs => :retention), :batch) AS passed";

    private final EventsSettings settings;
    private final WorkSettings work;
    private final EventRepository events;
    private final Database database;

    TokenEventPurger(EventsSettings settings, WorkSettings work, EventRepository events, Database database) {
        this.settings = settings;
        this.work = work;
        this.events = events;
        this.database = database;
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(10);
    }

    /** The purge walks the feed, which stands still if nobody reads it. So it publishes first. */
    @Override
    public Mono<Boolean> run() {
        Duration retention = settings.tokenRetention();
        if (retention == null) {
            return Mono.just(false);
        }
        Sql purge = Sql.of(PURGE).bindSeconds("retention", retention).bind("batch", BATCH);
        return events.publish(BATCH)
                .then(database.one(purge, row -> new RowReader(row).get("passed", Long.class)))
                .map(passed -> passed == BATCH);
    }
}
