package dev.emm.onboarding.core.google.oauth;

import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.ReasonCodes;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.List;
import java.util.Optional;

/** Tells what an error of Google's token endpoint means. Only the replies listed here count against a key. */
final class TokenErrorClassifier {

    private static final String INVALID_GRANT = "invalid_grant";
    private static final String WRONG_CLOCK = "Invalid JWT: Token must be a short-lived token";

    /** Google gives most errors one code, so a phrase of the description must tell them apart. */
    private record Rejection(String error, String phrase, String reason, String cause) {}

    private static final List<Rejection> REJECTIONS = List.of(
            new Rejection(
                    INVALID_GRANT,
                    "Invalid JWT Signature",
                    "badSignature",
                    "it is too new, voided or another account's"),
            new Rejection(
                    INVALID_GRANT,
                    "account not found",
                    TokenClient.ACCOUNT_NOT_FOUND,
                    "its account is deleted or disabled"),
            new Rejection(INVALID_GRANT, "Robot is disabled", "accountDisabled", "its account is disabled"),
            new Rejection("disabled_client", "", "disabled_client", "it is disabled"),
            new Rejection("deleted_client", "", "deleted_client", "its account is deleted"));

    private TokenErrorClassifier() {}

    static Outcome<AccessToken> judge(HttpReply reply) {
        String error = member(reply, "error");
        String description = member(reply, "error_description");
        // An outage or a throttle says nothing about the key, whatever its body holds.
        boolean aboutTheKey = List.of(400, 401, 403).contains(reply.status());
        return REJECTIONS.stream()
                .filter(known -> aboutTheKey && known.error().equals(error) && description.contains(known.phrase()))
                .findFirst()
                .map(TokenErrorClassifier::refused)
                .orElseGet(() -> notDone(reply, error, description));
    }

    private static Outcome<AccessToken> refused(Rejection rejection) {
        Problem problem = ProblemType.KEY_REJECTED.because("Google rejects the key: %s.".formatted(rejection.cause()));
        return new Outcome.Refused<>(problem.with("googleReason", rejection.reason()), rejection.reason());
    }

    private static Outcome<AccessToken> notDone(HttpReply reply, String error, String description) {
        Optional<String> code = ReasonCodes.parse(error);
        String answer = reply.status() + code.map(" (%s)"::formatted).orElse("");
        Problem problem = ProblemType.UNAVAILABLE.because(
                description.startsWith(WRONG_CLOCK)
                        ? "Google finds this service's clock wrong. An operator must correct it."
                        : "Google's token endpoint answered %s.".formatted(answer));
        // Each request is one account's. The endpoint can throttle that account, or turn it away for its set-up.
        boolean aboutTheAccount = reply.status() / 100 == 4 && code.isPresent();
        return new Outcome.NotDone<>(
                code.map(reason -> problem.with("googleReason", reason)).orElse(problem),
                reply.retryAfter(),
                aboutTheAccount);
    }

    private static String member(HttpReply reply, String name) {
        return reply.json().flatMap(json -> json.path(name).stringValueOpt()).orElse("");
    }
}
