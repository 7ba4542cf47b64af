package dev.emm.onboarding.events;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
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

    record EventQuery(
            @Nullable BigInteger pageSize, @Nullable String pageToken) {}

    record EventsJson(List<Event> events, @Nullable String nextPageToken) {}

    private final EnterpriseRepository enterprises;
    private final EventRepository trail;

    EventController(EnterpriseRepository enterprises, EventRepository trail) {
        this.enterprises = enterprises;
        this.trail = trail;
    }

    @GetMapping("/enterprises/{id}/events")
    Mono<EventsJson> history(@PathVariable EnterpriseId id, @RequestQuery EventQuery query) {
        Page page = Page.of(Page.Listing.HISTORY, query.pageSize(), query.pageToken());
        return enterprises
                .get(id)
                .then(trail.history(id, page))
                .map(rows ->
                        new EventsJson(events(page, rows), page.tokenIfMore(rows, EventRepository.KeyedEvent::key)));
    }

    /** The token is always there, so that a consumer can come back for what is yet to happen. */
    @GetMapping("/events")
    Mono<EventsJson> feed(@RequestQuery EventQuery query) {
        Page page = Page.of(Page.Listing.FEED, query.pageSize(), query.pageToken());
        return trail.feed(page)
                .map(rows -> new EventsJson(events(page, rows), page.token(rows, EventRepository.KeyedEvent::key)));
    }

    private static List<Event> events(Page page, List<EventRepository.KeyedEvent> rows) {
        return page.items(rows).stream().map(EventRepository.KeyedEvent::event).toList();
    }
}
