package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.problem.Problem;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the {@code Idempotency-Key} header, quoted as a structured field's string or bare. */
final class IdempotencyKeyHeader {

    static final String HEADER = "Idempotency-Key";

    private static final Pattern KEY = Pattern.compile("[ -~&&[^\"\\\\]]{1,255}");

    private IdempotencyKeyHeader() {}

    static @Nullable String parse(List<String> headers) {
        if (headers.isEmpty()) {
            return null;
        }
        String text = headers.get(0).strip();
        boolean quoted = text.length() >= 2 && text.startsWith("\"") && text.endsWith("\"");
        String key = quoted ? text.substring(1, text.length() - 1) : text;
        if (headers.size() > 1 || !KEY.matcher(key).matches()) {
            throw Problem.invalid(
                            HEADER,
                            "must be sent once, as 1 to 255 printable ASCII characters with no quote or backslash"
                                    + " among them.")
                    .toException();
        }
        return key;
    }
}
