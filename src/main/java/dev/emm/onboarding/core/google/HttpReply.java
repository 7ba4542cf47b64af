package dev.emm.onboarding.core.google;

import dev.emm.onboarding.core.http.RetryAfterHeader;
import java.time.Duration;
import java.util.Optional;
import org.springframework.web.reactive.function.client.ClientResponse;
import reactor.core.publisher.Mono;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A whole reply from Google. It may hold a key or a token, so it prints nothing. */
public final class HttpReply {

    private static final JsonMapper JSON = JsonMapper.shared();
    private static final Duration LONGEST_RETRY_AFTER = Duration.ofHours(1);

    private final int status;
    private final Duration retryAfter;
    private final byte[] body;

    private HttpReply(int status, Duration retryAfter, byte[] body) {
        this.status = status;
        this.retryAfter = retryAfter;
        this.body = body;
    }

    public static Mono<HttpReply> read(ClientResponse response) {
        Duration retryAfter = RetryAfterHeader.of(response.headers().asHttpHeaders(), LONGEST_RETRY_AFTER);
        return response.bodyToMono(byte[].class)
                .defaultIfEmpty(new byte[0])
                .map(body -> new HttpReply(response.statusCode().value(), retryAfter, body));
    }

    public int status() {
        return status;
    }

    public Duration retryAfter() {
        return retryAfter;
    }

    /** The body as a JSON object. An empty body is an empty object; a proxy's page or half a body is nothing. */
    public Optional<JsonNode> json() {
        try {
            return Optional.of(body.length == 0 ? JSON.createObjectNode() : JSON.readTree(body))
                    .filter(JsonNode::isObject);
        } catch (JacksonException e) {
            return Optional.empty();
        }
    }
}
