package dev.emm.onboarding.core.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpHeaders;

class RetryAfterHeaderTest {

    private static final Duration CAP = Duration.ofMinutes(5);

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            7                                | PT7S
            1.5                              | PT1.5S
            301                              | PT5M
            99999999999999999999999          | PT5M
            Sun, 06 Nov 2067 08:49:37 GMT    | PT5M
            Sunday, 06-Nov-67 08:49:37 GMT   | PT5M
            Sun Nov  6 08:49:37 2067         | PT5M
            Sun, 06 Nov 1994 08:49:37 GMT    | PT0S
            """)
    void secondsAndEachFormOfDateGiveAWaitWithinTheCap(String header, Duration wait) {
        var headers = new HttpHeaders();
        headers.set(HttpHeaders.RETRY_AFTER, header);

        assertThat(RetryAfterHeader.of(headers, CAP)).isEqualTo(wait);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "1e3", "soon"})
    void aGarbledHeaderNamesNoWait(String header) {
        assertThat(RetryAfterHeader.parse(header)).isEmpty();
        assertThat(RetryAfterHeader.parse(header + "x".repeat(100))).isEmpty();
    }

    @Test
    void noHeaderMeansNoWait() {
        assertThat(RetryAfterHeader.of(new HttpHeaders(), CAP)).isZero();
    }
}
