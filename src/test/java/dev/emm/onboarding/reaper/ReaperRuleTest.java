package dev.emm.onboarding.reaper;

import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.version;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReaperRuleTest {

    private static final Duration RETENTION = Duration.ofDays(30);
    private static final Instant LATER = NOW.plus(RETENTION);
    private static final Suspect SUSPECT = new Suspect(version(1), "print", null, NOW, false);

    private final ReaperSchedule schedule = new ReaperSchedule(RETENTION, Duration.ofMinutes(1));

    @ParameterizedTest
    @CsvSource(textBlock = """
            # its key,    the current key of its account, verdict
            REJECTED,     WORKS,        CONDEMNED
            REJECTED,     REJECTED,     SPARED
            REJECTED,     ACCOUNT_GONE, SPARED
            REJECTED,     NO_KEY,       SPARED
            REJECTED,     UNKNOWN,      UNKNOWN
            ACCOUNT_GONE, NO_KEY,       CONDEMNED
            WORKS,        WORKS,        SPARED
            UNKNOWN,      WORKS,        UNKNOWN
            """)
    void anEnabledVersion(Evidence key, Evidence current, ReaperRule.Verdict verdict) {
        assertThat(ReaperRule.ofKey(key, current, true, ReaperRule.Verdict.CONDEMNED))
                .isEqualTo(verdict);
    }

    @ParameterizedTest
    @CsvSource({"NOT_FOUND, CONDEMNED", "REFUSED, CONDEMNED", "ENROLLED, SPARED", "ALL_REFUSED, UNKNOWN"})
    void aCoveredVersion(EnrollmentProber.Sighting sighting, ReaperRule.Verdict verdict) {
        assertThat(ReaperRule.ofCovered(sighting)).isEqualTo(verdict);
    }

    @Test
    void theCurrentVersionAndLatestStayUntilTheEnd() {
        Enterprise ended = bound().beginUnenrolling().result().unenroll(false).result();

        assertThat(List.of(1, 2, 3))
                .filteredOn(it -> ReaperRule.isInUse(bound(), version(it), 3))
                .containsExactly(1, 3);
        assertThat(List.of(1, 2, 3)).noneMatch(it -> ReaperRule.isInUse(ended, version(it), 3));
    }

    @Test
    void aContraryAnswerEndsTheWaitAndNoAnswerDoesNot() {
        assertThat(after(ReaperRule.Verdict.SPARED, "print")).isEmpty();
        assertThat(after(ReaperRule.Verdict.UNKNOWN, null)).containsExactly(SUSPECT);
        assertThat(after(ReaperRule.Verdict.CONDEMNED, "print")).containsExactly(SUSPECT);
    }

    @Test
    void anotherKeyUnderTheSameNumberWaitsAnew() {
        assertThat(after(ReaperRule.Verdict.CONDEMNED, "another"))
                .extracting(Suspect::since)
                .containsExactly(LATER);
    }

    @Test
    void onlyAFreshAnswerAWholeRetentionLaterDestroys() {
        Ruling condemned = ruling(ReaperRule.Verdict.CONDEMNED, "print");

        assertThat(ReaperRule.isDue(SUSPECT, condemned, LATER, RETENTION)).isTrue();
        assertThat(ReaperRule.isDue(SUSPECT, condemned, LATER.minusMillis(1), RETENTION))
                .isFalse();
        assertThat(ReaperRule.isDue(SUSPECT, ruling(ReaperRule.Verdict.UNKNOWN, null), LATER, RETENTION))
                .isFalse();
    }

    @Test
    void looksComeHalfWaySoonAfterNoAnswerAndEverMoreRarelyForALiveKey() {
        assertThat(pause(ReaperRule.Verdict.CONDEMNED, List.of(SUSPECT), 0)).contains(Duration.ofDays(15));
        assertThat(pause(ReaperRule.Verdict.UNKNOWN, List.of(SUSPECT), 2)).contains(Duration.ofMinutes(4));
        assertThat(pause(ReaperRule.Verdict.SPARED, List.of(), 0)).contains(Duration.ofDays(15));
        assertThat(pause(ReaperRule.Verdict.SPARED, List.of(), 1000)).contains(RETENTION);
        assertThat(pause(ReaperRule.Verdict.EXEMPT, List.of(), 0)).isEmpty();
    }

    private Optional<Duration> pause(ReaperRule.Verdict verdict, List<Suspect> suspects, int idleLooks) {
        return schedule.next(List.of(ruling(verdict, "print")), suspects, idleLooks, NOW)
                .map(ReaperSchedule.NextLook::pause);
    }

    private static List<Suspect> after(ReaperRule.Verdict verdict, String fingerprint) {
        return ReaperRule.suspects(List.of(SUSPECT), List.of(ruling(verdict, fingerprint)), LATER);
    }

    private static Ruling ruling(ReaperRule.Verdict verdict, String fingerprint) {
        return new Ruling(version(1), verdict, fingerprint, null, "");
    }
}
