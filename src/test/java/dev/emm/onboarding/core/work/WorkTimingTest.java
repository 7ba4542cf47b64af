package dev.emm.onboarding.core.work;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.GoogleSettings;
import java.net.URI;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorkTimingTest {

    private final WorkTiming timing = new WorkTiming(
            new WorkSettings(
                    seconds(60), seconds(90), seconds(900), seconds(1), seconds(60), seconds(1), seconds(1800), 1),
            new GoogleSettings(
                    "key.json", URI.create("https://a.example"), URI.create("https://b.example"), seconds(30)));

    @Test
    void backOffDoublesUpToItsCapAndIsJittered() {
        assertThat(timing.backOff(0)).isBetween(Duration.ofMillis(700), seconds(1));
        assertThat(timing.backOff(3)).isBetween(Duration.ofMillis(5_600), seconds(8));
        assertThat(Stream.generate(() -> timing.backOff(Integer.MAX_VALUE))
                        .limit(50)
                        .distinct())
                .hasSizeGreaterThan(10)
                .allSatisfy(pause -> assertThat(pause).isBetween(seconds(42), seconds(60)));
    }

    @Test
    void aYoungKeyIsLookedAtOftenAndAnOldOneSeldom() {
        assertThat(timing.keyPause(30, seconds(119))).isLessThan(seconds(4));
        assertThat(timing.keyPause(40, seconds(420))).isGreaterThan(seconds(40));
    }

    private static Duration seconds(int seconds) {
        return Duration.ofSeconds(seconds);
    }
}
