package dev.emm.onboarding.core.web.response;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.problem.Problem;
import java.math.BigInteger;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/**
 * One page of a list, by keyset.
 *
 * @param after the key of the last item that the caller has seen
 */
public record Page(Listing kind, int size, String after) {

    /** A token names its kind of list, so that another list refuses it and does not skip items. */
    public enum Listing {
        ENTERPRISES("e", "", "[\\w-]{1,128}"),
        HISTORY("h", "0", "\\d{1,18}"),
        FEED("f", "0", "\\d{1,18}");

        private final String prefix;
        private final String start;
        private final Pattern token;

        Listing(String prefix, String start, String keyFormat) {
            this.prefix = prefix;
            this.start = start;
            this.token = Pattern.compile(prefix + keyFormat);
        }
    }

    private static final BigInteger DEFAULT_SIZE = BigInteger.valueOf(100);
    private static final BigInteger MAX_SIZE = BigInteger.valueOf(500);

    public static Page of(Listing kind, @Nullable BigInteger size, @Nullable String token) {
        if (size != null && size.signum() < 0) {
            throw Problem.invalid("pageSize", "must not be negative.").toException();
        }
        int clamped = (size == null || size.signum() == 0 ? DEFAULT_SIZE : size.min(MAX_SIZE)).intValue();
        return new Page(kind, clamped, token == null ? kind.start : keyIn(kind, token));
    }

    /** How many rows to read: one more than the page holds, which tells whether another follows. */
    public int rows() {
        return size + 1;
    }

    public <T> List<T> items(List<T> rows) {
        return rows.subList(0, Math.min(size, rows.size()));
    }

    public <T> @Nullable String tokenIfMore(List<T> rows, Function<T, ?> key) {
        return rows.size() > size ? token(rows, key) : null;
    }

    /** The token for whatever follows this page, now or later. */
    public <T> String token(List<T> rows, Function<T, ?> key) {
        Object last = rows.isEmpty() ? after : key.apply(rows.get(items(rows).size() - 1));
        return Base64.getUrlEncoder().withoutPadding().encodeToString((kind.prefix + last).getBytes(UTF_8));
    }

    private static String keyIn(Listing kind, String token) {
        try {
            String text = new String(Base64.getUrlDecoder().decode(token), UTF_8);
            Assert.isTrue(kind.token.matcher(text).matches(), "pageToken");
            return text.substring(kind.prefix.length());
        } catch (IllegalArgumentException e) {
            throw Problem.invalid("pageToken", "is not one that this route gave out.")
                    .toException();
        }
    }
}
