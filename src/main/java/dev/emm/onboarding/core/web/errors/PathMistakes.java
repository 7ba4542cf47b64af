package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.Optional;
import java.util.regex.Pattern;

/** Names the usual mistakes in a path, whether or not the caller's HTTP library has encoded their slashes. */
final class PathMistakes {

    private static final Pattern ENCODED_SLASH = Pattern.compile("(?i)%(25)?2F");
    private static final Pattern PASTED_PREFIX = Pattern.compile("/enterprises/+enterprises/[\\w-][\\w/-]*");
    private static final Pattern TRAILING_SLASH = Pattern.compile("/[\\w-][\\w/-]*/");

    private PathMistakes() {}

    static Optional<Problem> in(String rawPath) {
        String path = ENCODED_SLASH.matcher(rawPath).replaceAll("/");
        if (PASTED_PREFIX.matcher(path).matches()) {
            return notFound("Give the id alone, without the prefix enterprises/.");
        }
        return TRAILING_SLASH.matcher(path).matches() ? notFound("Remove the trailing slash.") : Optional.empty();
    }

    private static Optional<Problem> notFound(String advice) {
        return Optional.of(
                ProblemType.NOT_FOUND.because("No route has this path.").advising(advice));
    }
}
