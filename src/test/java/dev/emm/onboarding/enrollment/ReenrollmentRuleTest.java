package dev.emm.onboarding.enrollment;

import static dev.emm.onboarding.testing.Records.MINTED;
import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.binding;
import static dev.emm.onboarding.testing.Records.blocked;
import static dev.emm.onboarding.testing.Records.enrolled;
import static dev.emm.onboarding.testing.Records.verified;
import static dev.emm.onboarding.testing.Records.version;
import static dev.emm.onboarding.testing.Records.working;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.keys.BindingVerifier;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReenrollmentRuleTest {

    @ParameterizedTest
    @CsvSource({
        "MINTED, BOUND, KEEP",
        "MINTED, NOT_BOUND, START_OVER",
        "MINTED, UNCLEAR, KEEP",
        "SET, UNCLEAR, ASK_TO_IMPORT"
    })
    void aBoundRecord(Ledger.Basis basis, BindingVerifier.BindingStatus status, ReenrollmentRule.Judgement judgement) {
        assertThat(ReenrollmentRule.ofBinding(binding().bind(basis).result(), status))
                .isEqualTo(judgement);
    }

    @ParameterizedTest
    @CsvSource({"BOUND, KEEP", "NOT_BOUND, START_OVER", "UNCLEAR, ASK_TO_IMPORT"})
    void aBoundRecordAfterALostSetAccount(BindingVerifier.BindingStatus status, ReenrollmentRule.Judgement judgement) {
        Enterprise inDoubt = binding()
                .bind(Ledger.Basis.MINTED)
                .withLedger(it -> it.withBindingInDoubt(true))
                .result();

        assertThat(ReenrollmentRule.ofBinding(inDoubt, status)).isEqualTo(judgement);
    }

    @Test
    void workIsNewerThanAnEnrollmentOnlyIfItsKeyIsToo() {
        Instant earlier = NOW.minusSeconds(1);
        var oldKey = new ServiceAccount(MINTED, "k1", KeyType.GOOGLE_CREDENTIALS, version(1), earlier);
        Enterprise withOldKey = enrolled().importKey(oldKey).result();
        Enterprise leaving = enrolled().beginUnenrolling().result();
        Instant sentAt = earlier.plusMillis(1);

        assertThat(List.of(enrolled(), binding()))
                .map(it -> working(it, Goal.BOUND, Map.of()))
                .allMatch(it -> ReenrollmentRule.hasOnlyNewerWork(it, sentAt))
                .noneMatch(it -> ReenrollmentRule.hasOnlyNewerWork(it, NOW));
        assertThat(List.of(
                        verified(),
                        blocked(verified(), Goal.BOUND, Map.of()),
                        working(withOldKey, Goal.BOUND, Map.of()),
                        working(leaving, Goal.UNENROLLED, Map.of())))
                .noneMatch(it -> ReenrollmentRule.hasOnlyNewerWork(it, sentAt));
    }

    @Test
    void aKeyThatIsNotBoundIsKeptUnlessItsEnterpriseWasLeaving() {
        Enterprise leaving = verified().beginUnenrolling().result();

        assertThat(List.of(verified(), binding(), leaving))
                .noneMatch(ReenrollmentRule::claimsBinding)
                .extracting(ReenrollmentRule::ofUnboundKey)
                .containsExactly(
                        ReenrollmentRule.Judgement.KEEP,
                        ReenrollmentRule.Judgement.ASK_TO_BIND,
                        ReenrollmentRule.Judgement.START_OVER);
    }
}
