package dev.emm.onboarding.cli.fleet;

import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.Set;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** An answer from the service, or from a proxy in front of it: an enterprise, a problem, or neither. */
record ServiceReply(int status, JsonNode body, Optional<Duration> retryAfter) {

    private static final Set<Integer> PASSING = Set.of(408, 429, 502, 503, 504);
    private static final Set<String> DEAD = Set.of("REJECTED", "SECRET_MISSING");

    static ServiceReply of(HttpResponse<byte[]> response) {
        return new ServiceReply(
                response.statusCode(),
                json(response.body()),
                response.headers().firstValue("Retry-After").flatMap(ServiceReply::delay));
    }

    boolean isProblem(String code) {
        return text("/type").equals("urn:emm-onboarding:" + code);
    }

    boolean mayPass() {
        return PASSING.contains(status) || isProblem("work-in-progress");
    }

    boolean isEnterprise() {
        return status / 100 == 2 && !text("/state").isEmpty();
    }

    /** Whether the enterprise is bound, with a stored key that is not known to be dead. */
    boolean isIn() {
        return isEnterprise()
                && text("/state").equals("BOUND")
                && body.has("serviceAccount")
                && !DEAD.contains(text("/health/status"));
    }

    boolean isImporting() {
        return text("/work/goal").equals("KEY_IMPORTED") && text("/work/status").equals("RUNNING");
    }

    /** The problem of the request or of the enterprise's work. Any other body might echo the key, so is not shown. */
    String cause() {
        if (isEnterprise()) {
            return "The enterprise is %s, without this key so far. %s"
                    .formatted(text("/state"), text("/work/problem/detail"))
                    .strip();
        }
        return text("/type").startsWith("urn:emm-onboarding:")
                ? text("/detail")
                : "The answer was HTTP %s, and not this service's.".formatted(status);
    }

    String text(String pointer) {
        return body.at(pointer).stringValue("");
    }

    private static JsonNode json(byte[] body) {
        try {
            return JsonMapper.shared().readTree(body);
        } catch (JacksonException notJson) {
            return MissingNode.getInstance();
        }
    }

    private static Optional<Duration> delay(String header) {
        try {
            return Optional.of(
                    header.matches("\\d{1,9}")
                            ? Duration.ofSeconds(Long.parseLong(header))
                            : Duration.between(
                                    ZonedDateTime.now(ZoneOffset.UTC),
                                    ZonedDateTime.parse(header, DateTimeFormatter.RFC_1123_DATE_TIME)));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }
}
