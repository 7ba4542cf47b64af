package dev.emm.onboarding.webhooks;

import dev.emm.onboarding.core.http.ConnectionTrial;
import dev.emm.onboarding.core.http.NetworkFailures;
import dev.emm.onboarding.core.http.WebClientFactory;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Tries the connection to each endpoint, by the route that a delivery takes. It sends no request, and so no event. */
public final class WebhookProbe {

    /** The failure says why the connection failed, and quotes no part of the URL. It is null after a success. */
    public record Reachability(String endpoint, @Nullable String failure) {}

    private static final Duration TIMEOUT = Duration.ofSeconds(15);

    private final WebhookSettings settings;
    private final WebClientFactory clients;

    WebhookProbe(WebhookSettings settings, WebClientFactory clients) {
        this.settings = settings;
        this.clients = clients;
    }

    /** One result for each endpoint, in the order of the settings. All are tried at once. */
    public Flux<Reachability> probe() {
        return Flux.fromIterable(settings.endpoints()).flatMapSequential(this::probe);
    }

    private Mono<Reachability> probe(WebhookEndpoint endpoint) {
        return ConnectionTrial.of(clients.create("probe-" + endpoint.name(), TIMEOUT, 1), endpoint.url())
                .timeout(TIMEOUT)
                .thenReturn(new Reachability(endpoint.name(), null))
                .onErrorResume(error -> Mono.just(new Reachability(endpoint.name(), NetworkFailures.describe(error))));
    }
}
