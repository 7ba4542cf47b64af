package dev.emm.onboarding.core.web.binding;

import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the {@code Prefer} header. As RFC 7240 asks, what cannot be understood is ignored. */
final class PreferHeader {

    private static final int LONGEST_WAIT_SECONDS = 60;
    private static final Pattern WAIT = Pattern.compile("(?i)wait\\s*=\\s*(\"?)(\\d+)\\1");

    private PreferHeader() {}

    /** The first {@code wait}, at most a minute; else zero for {@code respond-async}; else null. */
    static @Nullable Duration waitOf(List<String> headers) {
        List<String> preferences = headers.stream()
                .flatMap(header -> Stream.of(header.split("[,;]", -1)))
                .map(String::strip)
                .toList();
        for (String preference : preferences) {
            Matcher wait = WAIT.matcher(preference);
            if (wait.matches()) {
                BigInteger seconds = new BigInteger(wait.group(2)).min(BigInteger.valueOf(LONGEST_WAIT_SECONDS));
                return Duration.ofSeconds(seconds.longValue());
            }
        }
        return preferences.stream().anyMatch("respond-async"::equalsIgnoreCase) ? Duration.ZERO : null;
    }
}
