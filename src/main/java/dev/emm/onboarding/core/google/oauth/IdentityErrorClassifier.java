package dev.emm.onboarding.core.google.oauth;

import dev.emm.onboarding.core.google.DisabledApi;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.ReasonCodes;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.NestedExceptionUtils;

/**
 * Tells why Workload Identity gave no token. Google's library reports the reply only inside its messages, which can
 * echo a token, so nothing but the status, the reason code and a {@link DisabledApi} is taken from them.
 */
final class IdentityErrorClassifier {

    private static final List<Pattern> STATUS = List.of(Pattern.compile("(?m)(?:Error code |^)([45]\\d\\d)\\b"));

    /** The most specific first. */
    private static final List<Pattern> REASON = List.of(
            Pattern.compile("\"reason\"\\s*:\\s*\"(\\w+)\""),
            Pattern.compile("\"(?:status|error)\"\\s*:\\s*\"(\\w+)\""),
            Pattern.compile("Error code ([a-z_]+)\\b"));

    private IdentityErrorClassifier() {}

    static Outcome<AccessToken> judge(Throwable error) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(error);
        String messages = Objects.toString(error.getMessage(), "") + "\n" + Objects.toString(root.getMessage(), "");
        Optional<String> status = find(STATUS, messages);
        Optional<String> reason = find(REASON, messages).flatMap(ReasonCodes::parse);
        String codes = Stream.concat(status.stream(), reason.stream()).collect(Collectors.joining(", "));
        Problem problem = ProblemType.UNAVAILABLE
                .because("The platform gives this service no token (%s)."
                        .formatted(codes.isEmpty() ? root.getClass().getSimpleName() : codes))
                .advising("The request is not at fault: an operator must check Workload Identity.");
        if (status.isPresent()) {
            problem = problem.with("googleStatus", Integer.parseInt(status.get()));
        }
        if (reason.isPresent()) {
            problem = problem.with("googleReason", reason.get());
        }
        return new Outcome.NotDone<>(DisabledApi.noteIn(problem, messages), Duration.ZERO);
    }

    private static Optional<String> find(List<Pattern> patterns, String messages) {
        return patterns.stream()
                .map(pattern -> pattern.matcher(messages))
                .filter(Matcher::find)
                .map(found -> found.group(1))
                .findFirst();
    }
}
