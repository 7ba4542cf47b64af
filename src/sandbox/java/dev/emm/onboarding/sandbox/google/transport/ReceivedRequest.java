package dev.emm.onboarding.sandbox.google.transport;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An HTTP request, read whole. */
public record ReceivedRequest(
        String verb, String path, Map<String, List<String>> query, HttpHeaders headers, String body) {

    static ReceivedRequest of(String verb, String uri, HttpHeaders headers, String body) {
        var target = new QueryStringDecoder(uri);
        return new ReceivedRequest(verb, target.rawPath(), target.parameters(), headers, body);
    }

    /** A query parameter's value, or the empty string. */
    public String param(String name) {
        return first(query, name);
    }

    public @Nullable String optionalParam(String name) {
        return query.containsKey(name) ? param(name) : null;
    }

    public Map<String, List<String>> form() {
        return new QueryStringDecoder(body, false).parameters();
    }

    public String formField(String name) {
        return first(form(), name);
    }

    public boolean hasContentType(String type) {
        return headers.get("Content-Type", "").startsWith(type);
    }

    private static String first(Map<String, List<String>> values, String name) {
        return values.getOrDefault(name, List.of("")).get(0);
    }
}
