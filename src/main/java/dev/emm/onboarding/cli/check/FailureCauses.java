package dev.emm.onboarding.cli.check;

import dev.emm.onboarding.core.database.NoPrimaryException;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.ProblemException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.core.NestedExceptionUtils;

/** Finds the sentence that an operator needs among the exceptions that Spring wraps around it. */
final class FailureCauses {

    /** Their messages are written for operators, and quote no secret. */
    private static final List<Class<? extends Throwable>> OURS =
            List.of(InvalidSettingException.class, NoPrimaryException.class, ProblemException.class);

    private FailureCauses() {}

    static String describe(Throwable error) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(error);
        return chainOf(error)
                .filter(cause -> OURS.contains(cause.getClass()))
                .findFirst()
                .map(Throwable::getMessage)
                .or(() -> chainOf(error)
                        .filter(BindException.class::isInstance)
                        .findFirst()
                        .map(binding -> wrongSetting((BindException) binding, root)))
                .orElse("It could not be tried (%s).".formatted(root.getClass().getSimpleName()));
    }

    /** Later lines of a parser's message quote the file. */
    static String firstLineOf(Throwable error) {
        return Objects.toString(error.getMessage(), "")
                .lines()
                .findFirst()
                .orElse(error.getClass().getSimpleName());
    }

    // A settings record meets a missing value as a null.
    private static String wrongSetting(BindException binding, Throwable root) {
        String complaint = root instanceof NullPointerException ? "a required setting is missing" : firstLineOf(root);
        return "Under %s: %s.".formatted(binding.getName(), complaint.replaceFirst("\\.$", ""));
    }

    private static Stream<Throwable> chainOf(Throwable error) {
        return Stream.iterate(error, Objects::nonNull, Throwable::getCause);
    }
}
