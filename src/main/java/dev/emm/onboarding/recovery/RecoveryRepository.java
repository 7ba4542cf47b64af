package dev.emm.onboarding.recovery;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.events.EventRepository;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What recovery asks of the database as a whole. */
@Repository
public class RecoveryRepository {

    private static final int BATCH = 1_000;

    private final Database database;
    private final EventRepository events;
    private final WorkTiming timing;

    RecoveryRepository(Database database, EventRepository events, WorkTiming timing) {
        this.database = database;
        this.events = events;
        this.timing = timing;
    }

    public Mono<Boolean> hasTables() {
        return ask("SELECT to_regclass('enterprise') IS NOT NULL AS yes");
    }

    /**
     * Moves event ids and feed positions past the lost time, and begins the quiet period for records that are lost. The
     * backup's own events first get the places that they had in the lost time, or a consumer would see them again.
     */
    public Mono<Void> skipLostTime() {
        return events.publish(BATCH)
                .then(ask("SELECT EXISTS (SELECT FROM event WHERE feed_position IS NULL) AS yes"))
                .repeat()
                .takeWhile(unpublished -> unpublished)
                .then(database.run(database.sql("SELECT skip_lost_time(:quiet)").bind("quiet", timing.quiet())));
    }

    /** Every recorded enterprise, a page at a time. */
    public Flux<List<EnterpriseId>> recorded() {
        return after("")
                .expand(page -> page.size() < BATCH
                        ? Mono.empty()
                        : after(page.get(BATCH - 1).value()));
    }

    /** When the last {@code DELETE} came. */
    Mono<Instant> offboardedAt(EnterpriseId id) {
        return database.one(
                database.sql(
                                "SELECT at FROM event WHERE enterprise_id = :id AND type = 'UNENROLLING' ORDER BY id DESC LIMIT 1")
                        .bind("id", id.value()),
                Rows.as(Instant.class));
    }

    private Mono<List<EnterpriseId>> after(String id) {
        return database.list(
                database.sql("SELECT id FROM enterprise WHERE id > :after ORDER BY id LIMIT " + BATCH)
                        .bind("after", id),
                EnterpriseRow::readId);
    }

    private Mono<Boolean> ask(String question) {
        return database.one(database.sql(question), Rows.as(Boolean.class));
    }
}
