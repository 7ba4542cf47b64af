package dev.emm.onboarding.webhooks;

import static com.google.common.collect.Comparators.min;

import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.work.BackgroundTasks;
import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.core.work.WorkTiming;
import dev.emm.onboarding.events.EventRepository;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/**
 * Moves new events from the feed into each endpoint's queues, and starts workers for them. It reads the feed, so
 * the code that writes an event does not depend on webhooks, and never waits for them.
 */
@Component
class WebhookDispatcher implements PeriodicTask {

    private static final int BATCH = 2_000;
    private static final Duration LONGEST_TIMEOUT = Duration.ofSeconds(30);

    private final Map<WebhookEndpoint, DeliveryWorkers> workers = new LinkedHashMap<>();
    private final EventRepository events;
    private final DeliveryRepository deliveries;
    private final Duration poll;

    WebhookDispatcher(
            WebhookSettings settings,
            EventRepository events,
            DeliveryRepository deliveries,
            WorkSettings work,
            WorkTiming timing,
            BackgroundTasks background,
            WebClientFactory clients,
            JsonMapper json,
            MeterRegistry meters) {
        this.events = events;
        this.deliveries = deliveries;
        this.poll = work.poll();
        // An attempt ends well within its lease, which therefore needs no renewal.
        Duration timeout = min(LONGEST_TIMEOUT, work.lease().dividedBy(2));
        for (WebhookEndpoint endpoint : settings.endpoints()) {
            var sender = new WebhookSender(endpoint, clients, json, timeout);
            var log = new DeliveryLog(endpoint, meters);
            workers.put(endpoint, new DeliveryWorkers(endpoint, sender, log, deliveries, timing, background));
        }
    }

    @Override
    public Duration period() {
        return poll;
    }

    @Override
    public Mono<Boolean> run() {
        if (workers.isEmpty()) {
            return Mono.just(false);
        }
        return events.publish(BATCH)
                .thenMany(Flux.fromIterable(workers.entrySet()))
                .concatMap(entry -> dispatch(entry.getKey(), entry.getValue()))
                .reduce(false, Boolean::logicalOr);
    }

    private Mono<Boolean> dispatch(WebhookEndpoint endpoint, DeliveryWorkers itsWorkers) {
        return deliveries
                .enqueue(endpoint, BATCH)
                .flatMap(passed -> itsWorkers.fill().thenReturn(passed == BATCH));
    }
}
