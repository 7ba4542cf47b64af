package dev.emm.onboarding.core.google.playemm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import java.net.URI;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.util.UriUtils;
import reactor.core.publisher.Mono;

/** A call to the Play EMM API. Its query may hold a one-time token, so it prints nothing. */
final class PlayEmmRequest {

    private final String name;
    private final Object subject;
    private final HttpMethod method;
    private final StringBuilder target = new StringBuilder("enterprises");
    private char separator = '?';
    private @Nullable Map<String, String> body;

    /** @param subject whom the call is about, for the circuit breaker */
    PlayEmmRequest(String name, Object subject, HttpMethod method, Object... path) {
        this.name = name;
        this.subject = subject;
        this.method = method;
        for (Object segment : path) {
            target.append('/').append(UriUtils.encode(segment.toString(), UTF_8));
        }
    }

    /** Adds a parameter, unless its value is null. Tokens are opaque, so all but the unreserved is encoded. */
    PlayEmmRequest query(String parameter, @Nullable String value) {
        if (value != null) {
            target.append(separator).append(parameter).append('=').append(UriUtils.encode(value, UTF_8));
            separator = '&';
        }
        return this;
    }

    PlayEmmRequest body(String member, String value) {
        body = Map.of(member, value);
        return this;
    }

    String name() {
        return name;
    }

    Object subject() {
        return subject;
    }

    Mono<HttpReply> send(WebClient client, String baseUrl, AccessToken token) {
        WebClient.RequestBodySpec request = client.method(method)
                .uri(URI.create(baseUrl + target))
                .accept(MediaType.APPLICATION_JSON)
                .headers(headers -> headers.setBearerAuth(token.value().reveal()));
        return (body == null
                        ? request
                        : request.contentType(MediaType.APPLICATION_JSON).bodyValue(body))
                .exchangeToMono(HttpReply::read);
    }
}
