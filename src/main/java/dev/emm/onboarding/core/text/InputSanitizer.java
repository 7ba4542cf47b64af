package dev.emm.onboarding.core.text;

import com.google.common.base.CharMatcher;
import dev.emm.onboarding.core.problem.Problem;
import java.util.regex.Pattern;

/** Text that somebody has copied from a page or a mail. */
public final class InputSanitizer {

    private static final CharMatcher INVISIBLE = CharMatcher.whitespace().or(CharMatcher.anyOf("\u200B\uFEFF"));
    private static final Pattern TOKEN = Pattern.compile("[ -~]{1,2048}");

    private InputSanitizer() {}

    /** Drops the line ends and the spaces of every kind that come along at either end. */
    public static String strip(String text) {
        return INVISIBLE.trimFrom(text);
    }

    /** The token, stripped; or a problem that names the field and quotes nothing. */
    public static SecretText token(String field, SecretText pasted) {
        String token = strip(pasted.reveal());
        if (!TOKEN.matcher(token).matches()) {
            throw Problem.invalid(field, "must be 1 to 2048 printable ASCII characters, on one line.")
                    .toException();
        }
        return new SecretText(token);
    }
}
