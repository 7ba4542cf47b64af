package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.util.regex.Pattern;

/** Google's id for an enterprise. Its alphabet is safe in a URL, a log line and a secret's id. */
public record EnterpriseId(@JsonValue String value) {

    private static final Pattern FORMAT = Pattern.compile("[A-Za-z0-9_-]{1,128}");

    public EnterpriseId {
        if (!isValid(value)) {
            throw Problem.invalid("id", "must be 1 to 128 letters, digits, hyphens or underscores.")
                    .toException();
        }
    }

    public static boolean isValid(String text) {
        return FORMAT.matcher(text).matches();
    }

    public Problem notFound() {
        return ProblemType.ENTERPRISE_NOT_FOUND.because(
                "No enterprise %s is recorded. Enrol it, or record it with PUT /enterprises/%1$s.".formatted(value));
    }

    @Override
    public String toString() {
        return value;
    }
}
