package dev.emm.onboarding.cli.client;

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
 * An answer from the service's address. {@link ServiceClient} checks that the service itself has sent it.
 *
 * @param forbidsCaching it has {@code Cache-Control: no-store}, as all the service's own do
 */
public record ServiceReply(int status, JsonNode body, Optional<Duration> retryAfter, boolean forbidsCaching) {

    private static final String PROBLEM = "urn:emm-onboarding:";
    private static final Set<Integer> RETRYABLE = Set.of(408, 429, 502, 503, 504);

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

    public boolean isSuccess() {
        return status / 100 == 2;
    }

    public boolean isProblem() {
        return status >= 400 && text("/type").startsWith(PROBLEM);
    }

    public boolean isProblem(String code) {
        return isProblem() && text("/type").equals(PROBLEM + code);
    }

    public boolean isRetryable() {
        return RETRYABLE.contains(status) || isProblem("work-in-progress");
    }

    /** The least pause before the request is sent again; empty if another attempt would not help. */
    public Optional<Duration> retryDelay() {
        return isRetryable() ? retryAfter.or(() -> Optional.of(Duration.ZERO)) : Optional.empty();
    }

    boolean isEnterprise(String id) {
        return isSuccess() && text("/id").equals(id) && !text("/state").isEmpty();
    }

    /** The key may have stopped being valid since. */
    public boolean isBoundWithKey() {
        return isSuccess() && text("/state").equals("BOUND") && body.has("serviceAccount");
    }

    public boolean isWorking() {
        return text("/work/status").equals("RUNNING");
    }

    /** Empty if the service has no mirror. */
    public Optional<Boolean> mirrored() {
        return body.at("/serviceAccount/mirrored").booleanValueOpt();
    }

    /** Whether the request, or the enterprise's work, has this problem. */
    public boolean hasProblem(String code) {
        return problemText("type").equals(PROBLEM + code);
    }

    /** A member of the request's problem, or else of the work's; empty if there is none. */
    public String problemText(String member) {
        return (isProblem() ? body : body.at("/work/problem")).path(member).asString("");
    }

    /** Why an import has not succeeded. */
    public String cause() {
        return isProblem()
                ? text("/detail")
                : "The enterprise is %s, without this key so far. %s"
                        .formatted(text("/state"), text("/work/problem/detail"))
                        .strip();
    }

    public String text(String pointer) {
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
