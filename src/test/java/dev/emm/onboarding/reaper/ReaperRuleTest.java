package dev.emm.onboarding.reaper;

import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.version;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyState;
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
    private static final DestructionCandidate CANDIDATE =
            new DestructionCandidate(version(1), "print", null, NOW, false, false);

    private final ReaperSchedule schedule = new ReaperSchedule(RETENTION, Duration.ofMinutes(1));

    @ParameterizedTest
    @CsvSource(textBlock = """
            # its key,    the current key, same account, the master sees, verdict
            REJECTED,     VALID,           true,         ENROLLED,        DESTROY
            REJECTED,     VALID,           false,        ENROLLED,        KEEP
            REJECTED,     REJECTED,        true,         NOT_FOUND,       KEEP
            REJECTED,     ACCOUNT_GONE,    true,         NOT_FOUND,       KEEP
            REJECTED,     UNKNOWN,         true,         ENROLLED,        UNKNOWN
            ACCOUNT_GONE, VALID,           false,        ENROLLED,        DESTROY
            ACCOUNT_GONE, NOT_ASKED,       false,        NOT_FOUND,       DESTROY
            ACCOUNT_GONE, NOT_ASKED,       false,        ENROLLED,        KEEP
            ACCOUNT_GONE, ACCOUNT_GONE,    true,         LISTED,          KEEP
            VALID,        VALID,           true,         ENROLLED,        KEEP
            UNKNOWN,      VALID,           true,         ENROLLED,        UNKNOWN
            """)
    void anEnabledVersion(
            KeyState key, KeyState current, boolean sameAccount, EnrollmentStatus master, ReaperRule.Verdict verdict) {
        assertThat(ReaperRule.ofKey(key, current, sameAccount, master)).isEqualTo(verdict);
    }

    @ParameterizedTest
    @CsvSource({"NOT_FOUND, DESTROY", "REFUSED, DESTROY", "ENROLLED, KEEP", "LISTED, KEEP", "UNKNOWN, UNKNOWN"})
    void aVersionThatAConfirmedUnenrollHasDisabled(EnrollmentStatus master, ReaperRule.Verdict verdict) {
        assertThat(ReaperRule.ofEnded(master)).isEqualTo(verdict);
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
        assertThat(after(ReaperRule.Verdict.KEEP, "print")).isEmpty();
        assertThat(after(ReaperRule.Verdict.UNKNOWN, null)).containsExactly(CANDIDATE);
        assertThat(after(ReaperRule.Verdict.DESTROY, "print")).containsExactly(CANDIDATE);
    }

    @Test
    void anotherKeyUnderTheSameNumberWaitsAnew() {
        assertThat(after(ReaperRule.Verdict.DESTROY, "another"))
                .extracting(DestructionCandidate::since)
                .containsExactly(NOW.plusSeconds(1));
    }

    @Test
    void onlyAFreshAnswerAWholeRetentionLaterDestroys() {
        Decision condemned = decision(ReaperRule.Verdict.DESTROY, "print");

        assertThat(ReaperRule.isDue(CANDIDATE, condemned, LATER, RETENTION)).isTrue();
        assertThat(ReaperRule.isDue(CANDIDATE, condemned, LATER.minusMillis(1), RETENTION))
                .isFalse();
        assertThat(ReaperRule.isDue(CANDIDATE, decision(ReaperRule.Verdict.UNKNOWN, null), LATER, RETENTION))
                .isFalse();
    }

    @Test
    void looksComeHalfWaySoonAfterNoAnswerAndEverMoreRarelyForALiveKey() {
        assertThat(pause(ReaperRule.Verdict.DESTROY, List.of(CANDIDATE), 0)).contains(Duration.ofDays(15));
        assertThat(pause(ReaperRule.Verdict.UNKNOWN, List.of(CANDIDATE), 2)).contains(Duration.ofMinutes(4));
        assertThat(pause(ReaperRule.Verdict.KEEP, List.of(), 0)).contains(Duration.ofDays(15));
        assertThat(pause(ReaperRule.Verdict.KEEP, List.of(), 1000)).contains(RETENTION);
        assertThat(pause(ReaperRule.Verdict.EXEMPT, List.of(), 0)).isEmpty();
    }

    private Optional<Duration> pause(ReaperRule.Verdict verdict, List<DestructionCandidate> candidates, int idleLooks) {
        return schedule.next(List.of(decision(verdict, "print")), candidates, idleLooks, NOW)
                .map(ReaperSchedule.NextLook::pause);
    }

    private static List<DestructionCandidate> after(ReaperRule.Verdict verdict, String fingerprint) {
        return ReaperRule.candidates(
                List.of(CANDIDATE), List.of(decision(verdict, fingerprint)), NOW.plusSeconds(1), RETENTION);
    }

    private static Decision decision(ReaperRule.Verdict verdict, String fingerprint) {
        return new Decision(version(1), verdict, fingerprint, null, "");
    }
}
