package dev.emm.onboarding.core.web.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RequestLimiterTest {

    private final RequestLimiter<Integer> limiter = new RequestLimiter<>(8);
    private int requests;

    @Test
    void theOldestPendingRequestIsEvicted() {
        IntStream.range(0, 8)
                .forEach(request -> assertThat(limiter.add(request)).isNull());

        assertThat(limiter.add(8)).isZero();
        assertThat(limiter.admit(0, "late")).isFalse();
        assertThat(limiter.admit(8, "console")).isTrue();
        assertThat(limiter.add(9)).isNull();
    }

    @Test
    void anAdmittedRequestIsNeverEvicted() {
        assertThat(admittedOf(1, "console")).isOne();

        assertThat(IntStream.range(1, 50).mapToObj(limiter::add)).contains(1).doesNotContain(0);
    }

    @Test
    void aCallerThatReachesTheLimitLeavesTheReserveToOthers() {
        assertThat(admittedOf(20, "greedy")).isEqualTo(8);
        assertThat(admittedOf(1, "modest")).isOne();
        assertThat(admittedOf(20, "another")).isOne();
    }

    @Test
    void aRequestThatEndsMakesRoom() {
        assertThat(admittedOf(8, "console")).isEqualTo(8);

        IntStream.range(0, 8).forEach(limiter::remove);

        assertThat(admittedOf(20, "other")).isEqualTo(8);
        assertThat(admittedOf(20, "console")).isEqualTo(2);
    }

    private int admittedOf(int count, String caller) {
        int admitted = 0;
        for (int i = 0; i < count; i++) {
            int request = requests++;
            assertThat(limiter.add(request)).isNull();
            if (limiter.admit(request, caller)) {
                admitted++;
            } else {
                limiter.remove(request);
            }
        }
        return admitted;
    }
}
