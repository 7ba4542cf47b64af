package dev.emm.onboarding.sandbox.google.transport;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;

/** An HTTP reply, and how much of it is to reach the caller. */
public record SimulatedResponse(int status, Map<String, String> headers, String body, Transmission delivery) {

    enum Transmission {
        WHOLE,
        HALF,
        RESET
    }

    public static SimulatedResponse json(int status, JsonNode body) {
        return whole(status, "application/json; charset=UTF-8", body.toPrettyString() + "\n");
    }

    public static SimulatedResponse html(int status, String page) {
        return whole(status, "text/html; charset=UTF-8", page);
    }

    public static SimulatedResponse empty(int status) {
        return new SimulatedResponse(status, Map.of(), "", Transmission.WHOLE);
    }

    /** The reply for an answer, given how an endpoint words its successes and its refusals. */
    public static <T> SimulatedResponse of(
            CallResult<T> answer, Function<T, SimulatedResponse> success, Function<Refusal, SimulatedResponse> error) {
        if (answer instanceof CallResult.Reply<T> done) {
            return success.apply(done.reply());
        }
        if (answer instanceof CallResult.ErrorReply<T> refused) {
            return error.apply(refused.refusal()).withRetryAfter(refused.refusal());
        }
        if (answer instanceof CallResult.Cut<T> cut) {
            SimulatedResponse whole = of(cut.whole(), success, error);
            // An empty reply has no half but its headers', and those alone are no reply.
            return whole.delivered(whole.body.isEmpty() ? Transmission.RESET : Transmission.HALF);
        }
        if (answer instanceof CallResult.ProxyPage<T> page) {
            return html(page.status(), "<html><body><h1>Proxy</h1><p>Your request was intercepted.</p></body></html>");
        }
        return empty(500).delivered(Transmission.RESET);
    }

    public SimulatedResponse withHeader(String name, String value) {
        var more = new HashMap<>(headers);
        more.put(name, value);
        return new SimulatedResponse(status, more, body, delivery);
    }

    private SimulatedResponse withRetryAfter(Refusal refusal) {
        return refusal.retryAfter == null
                ? this
                : withHeader("Retry-After", Long.toString(refusal.retryAfter.toSeconds()));
    }

    private SimulatedResponse delivered(Transmission how) {
        return new SimulatedResponse(status, headers, body, how);
    }

    private static SimulatedResponse whole(int status, String contentType, String body) {
        return new SimulatedResponse(status, Map.of("Content-Type", contentType), body, Transmission.WHOLE);
    }
}
