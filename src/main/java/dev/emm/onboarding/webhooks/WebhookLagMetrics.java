package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.core.work.WorkSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A gauge of each endpoint's lag. It is read from the database, so it is the same on every replica. */
@Component
class WebhookLagMetrics implements PeriodicTask {

    private final Map<String, Double> seconds = new ConcurrentHashMap<>();
    private final WebhookSettings settings;
    private final EndpointRepository endpoints;
    private final WorkSettings work;

    WebhookLagMetrics(WebhookSettings settings, EndpointRepository endpoints, WorkSettings work, MeterRegistry meters) {
        this.settings = settings;
        this.endpoints = endpoints;
        this.work = work;
        for (WebhookEndpoint endpoint : settings.endpoints()) {
            Gauge.builder("emm.webhook.lag", () -> seconds.getOrDefault(endpoint.name(), 0.0))
                    .description("The age of the oldest event that an endpoint has not yet taken")
                    .baseUnit("seconds")
                    .tag("endpoint", endpoint.name())
                    .register(meters);
        }
    }

    @Override
    public Duration period() {
        return work.poll().multipliedBy(10);
    }

    @Override
    public Mono<Boolean> run() {
        return Flux.fromIterable(settings.endpoints())
                .concatMap(
                        endpoint -> endpoints.lagSeconds(endpoint).doOnNext(lag -> seconds.put(endpoint.name(), lag)))
                .then(Mono.just(false));
    }
}
