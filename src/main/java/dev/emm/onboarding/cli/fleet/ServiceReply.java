package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.core.http.RetryAfterHeader;
import java.net.http.HttpHeaders;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.MissingNode;

/**
 * An answer from the service's address. Until {@link ServiceClient} has looked at it, it may be anybody's.
 *
 * @param forbidsCaching it has {@code Cache-Control: no-store}, as all the service's own do
 */
record ServiceReply(int status, JsonNode body, Optional<Duration> retryAfter, boolean forbidsCaching) {

    private static final String PROBLEM = "urn:emm-onboarding:";
    private static final Set<Integer> PASSING = Set.of(408, 429, 502, 503, 504);

    static ServiceReply of(int status, HttpHeaders headers, byte[] body) {
        return new ServiceReply(
                status,
                json(body),
                headers.firstValue("Retry-After").flatMap(RetryAfterHeader::parse),
                headers.allValues("Cache-Control").stream().anyMatch(value -> value.contains("no-store")));
    }

    /** Stands in for an answer that the service has not given. */
    static ServiceReply unavailable(String cause, Optional<Duration> retryAfter) {
        var problem = JsonNodeFactory.instance
                .objectNode()
                .put("type", PROBLEM + "unavailable")
                .put("detail", cause);
        return new ServiceReply(503, problem, retryAfter, false);
    }

    boolean isSuccess() {
        return status / 100 == 2;
    }

    boolean isProblem() {
        return status >= 400 && text("/type").startsWith(PROBLEM);
    }

    boolean isProblem(String code) {
        return isProblem() && text("/type").equals(PROBLEM + code);
    }

    boolean mayPass() {
        return PASSING.contains(status) || isProblem("work-in-progress");
    }

    boolean isEnterprise(String id) {
        return isSuccess() && text("/id").equals(id) && !text("/state").isEmpty();
    }

    /** That alone says nothing of whether the key serves. */
    boolean isBoundWithKey() {
        return isSuccess() && text("/state").equals("BOUND") && body.has("serviceAccount");
    }

    boolean isImporting() {
        return text("/work/goal").equals("KEY_IMPORTED") && text("/work/status").equals("RUNNING");
    }

    /** Empty if the service has no mirror. */
    Optional<Boolean> mirrored() {
        return body.at("/serviceAccount/mirrored").booleanValueOpt();
    }

    /** The problem of the request, or of the enterprise's work. */
    String cause() {
        return isProblem()
                ? text("/detail")
                : "The enterprise is %s, without this key so far. %s"
                        .formatted(text("/state"), text("/work/problem/detail"))
                        .strip();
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
}
