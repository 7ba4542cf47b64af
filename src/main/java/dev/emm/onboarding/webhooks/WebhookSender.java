package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.http.RetryAfterHeader;
import dev.emm.onboarding.core.http.WebClientFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** Signs events and posts them to one endpoint. An error's message may quote the URL, and must not be logged. */
final class WebhookSender {

    private static final Duration LONGEST_RETRY_AFTER = Duration.ofMinutes(5);
    private static final Duration TIME_FOR_BODY = Duration.ofMillis(500);
    private static final int MOST_BUFFERS = 16;

    private final WebhookEndpoint endpoint;

    private final WebClient http;
    private final JsonMapper json;
    private final Duration timeout;

    WebhookSender(WebhookEndpoint endpoint, WebClientFactory clients, JsonMapper json, Duration timeout) {
        this.endpoint = endpoint;

        this.http = clients.createForStatus("webhook-" + endpoint.name(), timeout, DeliveryWorkers.CONCURRENCY);
        this.json = json;
        this.timeout = timeout;
    }

    Mono<WebhookResponse> send(Delivery delivery) {
        String body = json.writeValueAsString(delivery.payload());
        return http.post()
                .uri(endpoint.url())
                .contentType(MediaType.APPLICATION_JSON)
                .headers(headers -> sign(headers, delivery.webhookId(), body))
                .headers(this::authenticate)
                .bodyValue(body.getBytes(UTF_8))
                .exchangeToMono(WebhookSender::read)
                .timeout(timeout);
    }

    /** A short body is read only so that the connection can be used again. */
    private static Mono<WebhookResponse> read(ClientResponse response) {
        Duration retryAfter = RetryAfterHeader.of(response.headers().asHttpHeaders(), LONGEST_RETRY_AFTER);
        return response.body((message, context) -> message.getBody())
                .doOnNext(DataBufferUtils::release)
                .take(MOST_BUFFERS)
                .take(TIME_FOR_BODY)
                .onErrorComplete()
                .then(Mono.just(new WebhookResponse(response.statusCode().value(), retryAfter)));
    }

    private void sign(HttpHeaders headers, String id, String body) {
        long now = Instant.now().getEpochSecond();
        headers.set("webhook-id", id);
        headers.set("webhook-timestamp", Long.toString(now));
        headers.set(
                "webhook-signature",
                endpoint.secrets().stream()
                        .map(secret -> secret.sign(id, now, body))
                        .collect(joining(" ")));
    }

    private void authenticate(HttpHeaders headers) {
        String credentials = endpoint.credentials();
        if (credentials != null) {
            headers.setBasicAuth(Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8)));
        }
    }
}
