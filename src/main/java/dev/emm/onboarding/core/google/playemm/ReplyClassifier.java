package dev.emm.onboarding.core.google.playemm;

import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.ReasonCodes;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** Tells what a reply of the Play EMM API means. When in doubt, it means unknown. */
final class ReplyClassifier {

    // Google gave up on the call while it ran, so it may have taken effect.
    private static final int CANCELLED = 499;

    private static final Set<String> RATE_LIMITS = Set.of(
            "rateLimitExceeded",
            "userRateLimitExceeded",
            "dailyLimitExceeded",
            "quotaExceeded",
            "RATE_LIMIT_EXCEEDED",
            "RESOURCE_EXHAUSTED");

    private static final Set<String> ABORTED = Set.of("aborted", "ABORTED");

    private static final Set<String> PERIMETER = Set.of("vpcServiceControls", "SECURITY_POLICY_VIOLATED");

    // This service chooses the scope of every token, whoever's key won it.
    private static final Set<String> WRONG_SCOPE = Set.of("insufficientPermissions", "ACCESS_TOKEN_SCOPE_INSUFFICIENT");

    private static final Set<String> PROJECT_SET_UP = Set.of(
            "accessNotConfigured",
            "BILLING_DISABLED",
            "CONSUMER_INVALID",
            "CONSUMER_SUSPENDED",
            "SERVICE_DISABLED",
            "USER_PROJECT_DENIED");

    private ReplyClassifier() {}

    static Outcome<JsonNode> judge(String method, Principal principal, HttpReply reply) {
        int status = reply.status();
        Optional<JsonNode> body = reply.json();
        if (status / 100 == 2 && body.isPresent() && !body.get().has("error")) {
            return new Outcome.Done<>(body.get());
        }
        JsonNode error = body.map(json -> json.get("error")).orElse(MissingNode.getInstance());
        List<String> reasons = reasons(error);
        Optional<String> obstacle = obstacle(method, principal, status, reasons);
        if (obstacle.isPresent()) {
            Problem problem = ProblemType.UNAVAILABLE.because(obstacle.get());
            return new Outcome.NotDone<>(passOn(problem, reply, reasons), reply.retryAfter());
        }
        if (status / 100 == 4 && status != CANCELLED && error.path("code").isNumber()) {
            Problem refusal = ProblemType.GOOGLE_REFUSED.because("Google refused %s.".formatted(method));
            return new Outcome.Refused<>(passOn(refusal, reply, reasons), String.valueOf(status));
        }
        return Outcome.Unknown.because("The reply to %s (%s) does not say what Google did.".formatted(method, status));
    }

    static boolean blamesProject(Problem problem) {
        return PROJECT_SET_UP.contains(String.valueOf(problem.members().get("googleReason")));
    }

    /** What kept Google from looking at the request, if anything did. */
    private static Optional<String> obstacle(String method, Principal principal, int status, List<String> reasons) {
        Predicate<Set<String>> forbiddenFor = codes -> status == 403 && !Collections.disjoint(reasons, codes);
        boolean aborted = status == 409 && !Collections.disjoint(reasons, ABORTED);
        if (status == 408 || status == 429 || aborted || forbiddenFor.test(RATE_LIMITS)) {
            return Optional.of("Google asks for %s to be sent later.".formatted(method));
        }
        if (forbiddenFor.test(PERIMETER)) {
            return Optional.of("VPC Service Controls stopped %s. The request is not at fault:".formatted(method)
                    + " the perimeter's owner must admit the Play EMM API.");
        }
        if (forbiddenFor.test(WRONG_SCOPE)) {
            return Optional.of(Principal.EMM.notAdmitted());
        }
        return status == 401 || forbiddenFor.test(PROJECT_SET_UP)
                ? Optional.of(principal.notAdmitted())
                : Optional.empty();
    }

    private static Problem passOn(Problem problem, HttpReply reply, List<String> reasons) {
        Problem withStatus = problem.with("googleStatus", reply.status());
        return reasons.isEmpty() ? withStatus : withStatus.with("googleReason", reasons.get(0));
    }

    /** The reason codes of both error formats, the most specific first. */
    private static List<String> reasons(JsonNode error) {
        Stream<JsonNode> listed = Stream.of("details", "errors")
                .flatMap(list -> error.path(list).valueStream())
                .map(item -> item.path("reason"));
        return Stream.concat(listed, Stream.of(error.path("status")))
                .flatMap(reason -> ReasonCodes.parse(reason.stringValue("")).stream())
                .toList();
    }
}
