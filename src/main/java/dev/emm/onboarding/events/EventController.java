package dev.emm.onboarding.events;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.web.binding.RequestQuery;
import dev.emm.onboarding.core.web.response.Page;
import java.math.BigInteger;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class EventController {

    record HistoryQuery(
            @Nullable EventType type,
            @Nullable String since,
            @Nullable String until,
            @Nullable BigInteger pageSize,
            @Nullable String pageToken) {}

    record FeedQuery(
            @Nullable BigInteger pageSize, @Nullable String pageToken) {}

    record EventsJson(List<Event> events, @Nullable String nextPageToken) {}

    private final EnterpriseRepository enterprises;
    private final EventRepository events;

    EventController(EnterpriseRepository enterprises, EventRepository events) {
        this.enterprises = enterprises;
        this.events = events;
    }

    @GetMapping("/enterprises/{id}/events")
    Mono<EventsJson> history(@PathVariable EnterpriseId id, @RequestQuery HistoryQuery query) {
        EventFilter filter = EventFilter.of(query.type(), query.since(), query.until());
        Page page = Page.of(Page.Listing.HISTORY, query.pageSize(), query.pageToken());
        return enterprises
                .get(id)
                .then(events.history(id, filter, page))
                .map(rows ->
                        new EventsJson(itemsOf(page, rows), page.tokenIfMore(rows, EventRepository.KeyedEvent::key)));
    }

    /** The token is always there, so that a consumer can come back for later events. */
    @GetMapping("/events")
    Mono<EventsJson> feed(@RequestQuery FeedQuery query) {
        Page page = Page.of(Page.Listing.FEED, query.pageSize(), query.pageToken());
        return events.feed(page)
                .map(rows -> new EventsJson(itemsOf(page, rows), page.token(rows, EventRepository.KeyedEvent::key)));
    }

    private static List<Event> itemsOf(Page page, List<EventRepository.KeyedEvent> rows) {
        return page.items(rows).stream().map(EventRepository.KeyedEvent::event).toList();
    }
}
