package dev.emm.onboarding.core.google.keyfile;

import dev.emm.onboarding.core.problem.Problem;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A form's upload, as from {@code curl -F}. Its first line is its boundary, so no header is needed. */
final class Multipart {

    private static final Pattern BOUNDARY = Pattern.compile("(--[ -~]{1,70})\\r?\\n(?i:content-)");
    private static final Pattern END_OF_HEADERS = Pattern.compile("\\r?\\n\\r?\\n");
    private static final Pattern OPTION = Pattern.compile("; ?name=\"?(alreadyBound|validateOnly|adopt)\\b");

    private Multipart() {}

    static List<Layer> parts(Layer layer) {
        Matcher boundary = BOUNDARY.matcher(layer.content());
        if (!boundary.lookingAt()) {
            return List.of();
        }
        // To ignore one would store or bind a key against the caller's word.
        Matcher option = OPTION.matcher(layer.content());
        if (option.find()) {
            throw Problem.invalid(option.group(1), "belongs in the query, not in the form.")
                    .toException();
        }
        return Arrays.stream(layer.content().split("\\r?\\n" + Pattern.quote(boundary.group(1))))
                .map(part -> END_OF_HEADERS.split(part, 2))
                .filter(headersAndBody -> headersAndBody.length == 2)
                .map(headersAndBody -> layer.inner(headersAndBody[1]))
                .toList();
    }
}
