package dev.emm.onboarding.events;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import java.time.Duration;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Deletes old {@code TOKEN_ISSUED} events. The database function decides which ones may go. */
@Component
class TokenEventPurger implements PeriodicTask {

    private static final int BATCH = 2_000;
    private static final String PURGE = "SELECT purge_token_events(:retention, :batch) AS passed";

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

    /** The purge sees only events that are in the feed, so it publishes the others first. */
    @Override
    public Mono<Boolean> run() {
        Duration retention = settings.tokenRetention();
        if (retention == null) {
            return Mono.just(false);
        }
        GenericExecuteSpec purge =
                database.sql(PURGE).bind("retention", retention).bind("batch", BATCH);
        return events.publish(BATCH)
                .then(database.one(purge, Rows.as(Long.class)))
                .map(passed -> passed == BATCH);
    }
}
