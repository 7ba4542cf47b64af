package dev.emm.onboarding.core.http;

import static com.google.common.collect.Comparators.min;

import io.netty.handler.codec.DateFormatter;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import org.springframework.http.HttpHeaders;

/** Reads a reply's {@code Retry-After}. */
public final class RetryAfterHeader {

    // Netty's parser throws for a longer text.
    private static final int LONGEST_DATE = 64;

    private RetryAfterHeader() {}

    /** The wait, from seconds or a date, and at most the cap. It is zero if the header is absent, past or garbled. */
    public static Duration of(HttpHeaders headers, Duration cap) {
        String header = headers.getFirst(HttpHeaders.RETRY_AFTER);
        Duration wait = header == null ? Duration.ZERO : parse(header);
        return wait.isNegative() ? Duration.ZERO : min(wait, cap);
    }

    @SuppressWarnings("JavaUtilDate") // Netty's parser knows all three of HTTP's date formats.
    private static Duration parse(String header) {
        if (header.matches("\\d+(\\.\\d+)?")) {
            return Duration.ofMillis(Math.round(Double.parseDouble(header) * 1000));
        }
        Date date = header.length() > LONGEST_DATE ? null : DateFormatter.parseHttpDate(header);
        return date == null ? Duration.ZERO : Duration.between(Instant.now(), date.toInstant());
    }
}
