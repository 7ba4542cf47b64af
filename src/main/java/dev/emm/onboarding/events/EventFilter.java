package dev.emm.onboarding.events;

import com.google.common.collect.Comparators;
import dev.emm.onboarding.core.enterprise.EventType;
import dev.emm.onboarding.core.problem.Problem;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import org.jspecify.annotations.Nullable;

/** Selects the events of one type, or of any, that happened at or after {@code since} and before {@code until}. */
record EventFilter(@Nullable EventType type, Instant since, Instant until) {

    /** The range of RFC 3339, whose years have four digits. */
    private static final Instant EARLIEST = Instant.parse("0001-01-01T00:00:00Z");

    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59Z");

    EventFilter {
        if (until.isBefore(since)) {
            throw Problem.invalid("until", "must not be before since.").toException();
        }
    }

    static EventFilter of(@Nullable EventType type, @Nullable String since, @Nullable String until) {
        return new EventFilter(
                type, since == null ? EARLIEST : parse("since", since), until == null ? LATEST : parse("until", until));
    }

    private static Instant parse(String parameter, String text) {
        // An offset's plus sign arrives as a space unless the caller has escaped it. RFC 3339 allows a space for the T.
        String time = text.strip().replaceFirst("(?<=\\d-\\d\\d) ", "T").replace(' ', '+');
        try {
            return Comparators.min(
                    LATEST, Comparators.max(EARLIEST, OffsetDateTime.parse(time).toInstant()));
        } catch (DateTimeParseException e) {
            throw Problem.invalid(parameter, "must be an RFC 3339 time with its offset, such as 2026-12-01T00:00:00Z.")
                    .toException();
        }
    }
}
