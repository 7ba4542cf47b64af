package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** Signs events and posts them to one endpoint. An error's message may quote the URL, and must not be logged. */
final class WebhookSender {

    private final WebhookEndpoint endpoint;

    private final WebClient http;
    private final JsonMapper json;
    private final Duration timeout;

    WebhookSender(WebhookEndpoint endpoint, WebClient http, JsonMapper json, Duration timeout) {
        this.endpoint = endpoint;

        this.http = http;
        this.json = json;
        this.timeout = timeout;
    }

    /** The endpoint's answer. Its body is discarded. */
    Mono<HttpStatusCode> send(Delivery delivery) {
        String body = json.writeValueAsString(delivery.payload());
        return http.post()
                .uri(endpoint.url())
                .contentType(MediaType.APPLICATION_JSON)
                .headers(headers -> sign(headers, delivery.webhookId(), body))
                .headers(this::authenticate)
                .bodyValue(body.getBytes(UTF_8))
                .exchangeToMono(response -> Mono.just(response.statusCode()))
                .timeout(timeout);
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
