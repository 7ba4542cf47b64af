package dev.emm.onboarding.tokens;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.testing.Records;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

class CurrentKeysTest {

    private static final EnterpriseId ID = new EnterpriseId("LC1");
    private static final CurrentKey KEY = new CurrentKey(Records.key(Records.MINTED, 1), null, false);

    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final AtomicInteger reads = new AtomicInteger();

    @ParameterizedTest
    @CsvSource({"PT0.01S, 1", "PT2S, 1", "PT2.001S, 2", "PT4.9S, 2"})
    void aSlowAnswerServesThoseWhoWaitedForItAndNobodyElse(Duration delay, int readsForTwoRequests) {
        Mono<Map<String, EnterpriseStatus>> answer =
                Mono.delay(delay, time).doFirst(reads::incrementAndGet).thenReturn(Map.of(ID.value(), KEY));
        var keys = new CurrentKeys(ids -> answer, time);

        for (int request = 0; request < 2; request++) {
            var found = keys.of(ID).toFuture();
            time.advanceTimeBy(delay);
            assertThat(found).isCompletedWithValue(KEY);
        }

        assertThat(reads).hasValue(readsForTwoRequests);
    }
}
