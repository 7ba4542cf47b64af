package dev.emm.onboarding.events;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.web.response.Page;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import org.springframework.stereotype.Repository;
import reactor.core.publisher.Mono;

/** Reads events, oldest first. */
@Repository
public class EventRepository {

    /** An event, and its key in the list that it was read for. */
    record KeyedEvent(long key, Event event) {}

    /** The columns of the table {@code event}, named as the components of {@link Event}. */
    public static final String COLUMNS =
            "id, enterprise_id, type, actor, at, from_state AS from, to_state AS to, key_id, secret_version, reason";

    private static final String SELECT =
            "SELECT %1$s AS key, " + COLUMNS + " FROM event WHERE %1$s > :after %2$s ORDER BY %1$s LIMIT :rows";

    private static final String IN_RANGE = "AND enterprise_id = :enterprise AND at >= :since AND at < :until";
    private static final String HISTORY = SELECT.formatted("id", IN_RANGE);
    private static final String HISTORY_OF_TYPE = SELECT.formatted("id", IN_RANGE + " AND type = :type");
    private static final String FEED = SELECT.formatted("feed_position", "");

    private final Database database;

    EventRepository(Database database) {
        this.database = database;
    }

    Mono<List<KeyedEvent>> history(EnterpriseId id, EventFilter filter, Page page) {
        EventType type = filter.type();
        GenericExecuteSpec sql = type == null
                ? database.sql(HISTORY)
                : database.sql(HISTORY_OF_TYPE).bind("type", type);
        return read(
                sql.bind("enterprise", id.value()).bind("since", filter.since()).bind("until", filter.until()), page);
    }

    /** Events join the feed when a reader runs out of them, in the order in which they became visible. */
    Mono<List<KeyedEvent>> feed(Page page) {
        Mono<List<KeyedEvent>> entries = read(database.sql(FEED), page);
        return entries.filter(rows -> rows.size() >= page.size())
                .switchIfEmpty(publish(page.rows()).then(entries));
    }

    /** Appends at most this many unpublished events to the feed. */
    public Mono<Void> publish(int most) {
        return database.run(database.sql("SELECT publish_events(:most)").bind("most", most));
    }

    private Mono<List<KeyedEvent>> read(GenericExecuteSpec sql, Page page) {
        return database.list(
                sql.bind("after", Long.parseLong(page.after())).bind("rows", page.rows()),
                row -> new KeyedEvent(
                        Rows.as(Long.class).apply(row), Rows.as(Event.class).apply(row)));
    }
}
