package dev.emm.onboarding.core.http;

import static com.google.common.collect.Comparators.min;

import io.netty.handler.codec.DateFormatter;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Optional;
import org.springframework.http.HttpHeaders;

/** Reads a reply's {@code Retry-After}. */
public final class RetryAfterHeader {

    // Netty's parser throws for a longer text.
    private static final int LONGEST_DATE = 64;

    private RetryAfterHeader() {}

    /** The wait, from seconds or a date, and at most the cap. It is zero if the header is absent, past or garbled. */
    public static Duration of(HttpHeaders headers, Duration cap) {
        Duration wait = Optional.ofNullable(headers.getFirst(HttpHeaders.RETRY_AFTER))
                .flatMap(RetryAfterHeader::parse)
                .orElse(Duration.ZERO);
        return wait.isNegative() ? Duration.ZERO : min(wait, cap);
    }

    /** The wait, which is negative for a date that is past. Empty if the header is garbled. */
    @SuppressWarnings("JavaUtilDate") // Netty's parser knows all three of HTTP's date formats.
    public static Optional<Duration> parse(String header) {
        if (header.matches("\\d+(\\.\\d+)?")) {
            return Optional.of(Duration.ofMillis(Math.round(Double.parseDouble(header) * 1000)));
        }
        Date date = header.length() > LONGEST_DATE ? null : DateFormatter.parseHttpDate(header);
        return Optional.ofNullable(date).map(it -> Duration.between(Instant.now(), it.toInstant()));
    }
}
