package dev.emm.onboarding.cli.check;

import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.database.NoPrimaryException;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.problem.ProblemException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.flywaydb.core.api.FlywayException;
import org.springframework.beans.BeansException;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.core.NestedExceptionUtils;

/** Finds the sentence that an operator needs among the exceptions that Spring wraps around it. */
public final class FailureCauses {

    /** Their messages are written for operators, and quote no secret. */
    private static final List<Class<? extends Throwable>> OURS = List.of(
            CheckFailedException.class,
            InvalidSettingException.class,
            NoPrimaryException.class,
            ProblemException.class);

    private FailureCauses() {}

    public static String describe(Throwable error) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(error);
        return error instanceof BeansException || error instanceof FlywayException
                ? ofStart(error)
                : known(error)
                        .orElse("It could not be tried (%s)."
                                .formatted(root.getClass().getSimpleName()));
    }

    /** It may show any root cause, because a real start would print that too. */
    static String ofStart(Throwable error) {
        return known(error)
                .orElseGet(() -> sentence("The start fails", NestedExceptionUtils.getMostSpecificCause(error)));
    }

    private static Optional<String> known(Throwable error) {
        return chainOf(error)
                .filter(cause -> OURS.contains(cause.getClass()))
                .findFirst()
                .map(Throwable::getMessage)
                .or(() -> first(BindException.class, error).map(FailureCauses::wrongSetting))
                .or(() -> first(SQLException.class, error).map(cause -> sentence("The migration fails", cause)));
    }

    private static String sentence(String opening, Throwable cause) {
        return "%s: %s.".formatted(opening, firstLineOf(cause).replaceFirst("\\.$", ""));
    }

    private static <T> Optional<T> first(Class<T> type, Throwable error) {
        return chainOf(error).filter(type::isInstance).map(type::cast).findFirst();
    }

    /** For settings that cannot be read at all. One of the messages names the file or the setting. */
    static String ofReading(Throwable error) {
        return chainOf(error).map(FailureCauses::firstLineOf).distinct().collect(joining(": "));
    }

    /** Later lines of a parser's message quote the file. */
    private static String firstLineOf(Throwable error) {
        return Objects.toString(error.getMessage(), "")
                .lines()
                .findFirst()
                .orElse(error.getClass().getSimpleName());
    }

    // A missing value reaches the constructor of a settings record as a null, which throws there.
    private static String wrongSetting(BindException binding) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(binding);
        String opening = "Under " + binding.getName();
        return root instanceof NullPointerException
                ? opening + ": a required setting is missing."
                : sentence(opening, root);
    }

    private static Stream<Throwable> chainOf(Throwable error) {
        return Stream.iterate(error, Objects::nonNull, Throwable::getCause);
    }
}
