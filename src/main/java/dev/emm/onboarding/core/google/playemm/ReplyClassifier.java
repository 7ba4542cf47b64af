package dev.emm.onboarding.core.google.playemm;

import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Tells what a reply of the Play EMM API means. When in doubt, it means unknown. */
final class ReplyClassifier {

    private static final Pattern REASON_CODE = Pattern.compile("[A-Za-z_]{1,64}");

    private static final Set<String> RATE_LIMITS = Set.of(
            "rateLimitExceeded",
            "userRateLimitExceeded",
            "dailyLimitExceeded",
            "quotaExceeded",
            "RATE_LIMIT_EXCEEDED",
            "RESOURCE_EXHAUSTED");

    private static final Set<String> OUR_SET_UP = Set.of(
            "accessNotConfigured",
            "insufficientPermissions",
            "ACCESS_TOKEN_SCOPE_INSUFFICIENT",
            "BILLING_DISABLED",
            "CONSUMER_INVALID",
            "CONSUMER_SUSPENDED",
            "SERVICE_DISABLED",
            "USER_PROJECT_DENIED");

    private ReplyClassifier() {}

    static Outcome<JsonNode> judge(String method, HttpReply reply) {
        int status = reply.status();
        Optional<JsonNode> body = reply.json();
        if (status / 100 == 2 && body.isPresent() && !body.get().has("error")) {
            return new Outcome.Done<>(body.get());
        }
        JsonNode error = body.map(json -> json.get("error")).orElse(MissingNode.getInstance());
        List<String> reasons = reasons(error);
        if (status == 408 || status == 429 || (status == 403 && !Collections.disjoint(reasons, RATE_LIMITS))) {
            return notDone("Google asks for %s to be sent later.".formatted(method), reply, reasons);
        }
        if (status == 401 || (status == 403 && !Collections.disjoint(reasons, OUR_SET_UP))) {
            return notDone(
                    "Google does not admit this service to the Play EMM API. The request is not at fault:"
                            + " an operator must check the service's credentials, and that the API is enabled.",
                    reply,
                    reasons);
        }
        if (status / 100 == 4 && error.path("code").isNumber()) {
            Problem refusal = ProblemType.GOOGLE_REFUSED.because("Google refused %s.".formatted(method));
            return new Outcome.Refused<>(passOn(refusal, reply, reasons), String.valueOf(status));
        }
        return Outcome.Unknown.because("The reply to %s (%d) does not say what Google did.".formatted(method, status));
    }

    private static Outcome<JsonNode> notDone(String detail, HttpReply reply, List<String> reasons) {
        return new Outcome.NotDone<>(
                passOn(ProblemType.UNAVAILABLE.because(detail), reply, reasons), reply.retryAfter());
    }

    private static Problem passOn(Problem problem, HttpReply reply, List<String> reasons) {
        Problem withStatus = problem.with("googleStatus", reply.status());
        return reasons.isEmpty() ? withStatus : withStatus.with("googleReason", reasons.get(0));
    }

    /** The reason codes of both error formats, the most specific first. Free text is dropped: it can echo a token. */
    private static List<String> reasons(JsonNode error) {
        Stream<JsonNode> listed = Stream.of("details", "errors")
                .flatMap(list -> error.path(list).valueStream())
                .map(item -> item.path("reason"));
        return Stream.concat(listed, Stream.of(error.path("status")))
                .map(reason -> reason.stringValue(""))
                .filter(REASON_CODE.asMatchPredicate())
                .toList();
    }
}
