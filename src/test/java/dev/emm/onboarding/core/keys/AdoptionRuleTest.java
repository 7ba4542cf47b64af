package dev.emm.onboarding.core.keys;

import static dev.emm.onboarding.testing.Records.ADMINS;
import static dev.emm.onboarding.testing.Records.MINTED;
import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.checked;
import static dev.emm.onboarding.testing.Records.imported;
import static dev.emm.onboarding.testing.Records.key;
import static dev.emm.onboarding.testing.Records.verified;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.Ledger;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AdoptionRuleTest {

    private static final Duration BACK_OFF = Duration.ofMinutes(1);

    @Test
    void aBoundKeyThatHasFailedACheckIsReplacedOnceInABackOff() {
        Enterprise adopted = bound().adoptBoundKey(key(MINTED, 2)).result();

        assertThat(AdoptionRule.isDue(checked(bound(), Health.KeyStatus.OK, NOW), BACK_OFF))
                .isFalse();
        assertThat(AdoptionRule.isDue(checked(verified(), Health.KeyStatus.REJECTED, NOW), BACK_OFF))
                .isFalse();
        assertThat(AdoptionRule.isDue(checked(bound(), Health.KeyStatus.SECRET_MISSING, NOW), BACK_OFF))
                .isTrue();
        assertThat(AdoptionRule.isDue(checked(adopted, Health.KeyStatus.REJECTED, NOW.plusSeconds(59)), BACK_OFF))
                .isFalse();
        assertThat(AdoptionRule.isDue(checked(adopted, Health.KeyStatus.REJECTED, NOW.plusSeconds(60)), BACK_OFF))
                .isTrue();
    }

    @Test
    void aConfirmedBindingStandsAgainstOtherAccounts() {
        assertThat(AdoptionRule.admits(imported(Ledger.Basis.SET), offer(ADMINS, false)))
                .isTrue();
        assertThat(AdoptionRule.admits(imported(Ledger.Basis.SET), offer(MINTED, true)))
                .isFalse();
        assertThat(AdoptionRule.admits(imported(Ledger.Basis.READ), offer(MINTED, false)))
                .isTrue();
    }

    @Test
    void aRecordThatIsBehindMayHaveMissedALaterBindingOnly() {
        Enterprise startedOver = imported(Ledger.Basis.SET).startOver().result();

        assertThat(AdoptionRule.admits(startedOver, offer(MINTED, true))).isTrue();
        assertThat(AdoptionRule.admits(startedOver, offer(MINTED, false))).isFalse();
        assertThat(AdoptionRule.admitsIfBehind(imported(Ledger.Basis.SET), offer(MINTED, true)))
                .isTrue();
    }

    @Test
    void aKeyThatARotationHasReplacedIsRefusedWhereverItIsStored() {
        Enterprise rotated =
                bound().switchKey(key(MINTED, 2), Optional.of("print")).result();

        assertThat(AdoptionRule.admitsIfBehind(rotated, offer(MINTED, true))).isFalse();
        assertThat(AdoptionRule.admits(rotated, new AdoptionRule.Offer(MINTED, null, "another", false)))
                .isTrue();
    }

    @Test
    void withNoFingerprintAnOlderKeyThatMayBeOwedCountsAsReplaced() {
        Enterprise owing = bound().stay()
                .withLedger(it -> it.withDebt(new Ledger.KeyDebt(MINTED, Set.of("k0"), NOW)))
                .result();

        assertThat(AdoptionRule.admits(owing, offer(MINTED, false))).isFalse();
        assertThat(AdoptionRule.admits(owing, new AdoptionRule.Offer(MINTED, null, "print", false)))
                .isFalse();
        assertThat(AdoptionRule.admits(owing, offer(MINTED, true))).isTrue();
    }

    @Test
    void onlyAMintedBoundKeyThatWasDroppedNeedNotRead() {
        Enterprise dropped = bound().startOver().result();

        assertThat(AdoptionRule.isConvincing(dropped, offer(MINTED, false), Evidence.DENIED))
                .isTrue();
        assertThat(AdoptionRule.isConvincing(dropped, offer(MINTED, false), Evidence.REJECTED))
                .isFalse();
        assertThat(AdoptionRule.isConvincing(dropped, offer(MINTED, true), Evidence.DENIED))
                .isFalse();
        assertThat(AdoptionRule.isConvincing(bound(), offer(MINTED, false), Evidence.DENIED))
                .isFalse();
        assertThat(AdoptionRule.isConvincing(verified().startOver().result(), offer(MINTED, false), Evidence.DENIED))
                .isFalse();
        assertThat(AdoptionRule.isConvincing(
                        imported(Ledger.Basis.SET).startOver().result(), offer(ADMINS, false), Evidence.DENIED))
                .isFalse();
    }

    @Test
    void aNewKeyFromGoogleEndsTheMemoryOfABinding() {
        Enterprise dropped = bound().startOver().result();

        assertThat(AdoptionRule.wasBound(dropped, MINTED)).isTrue();
        assertThat(AdoptionRule.wasBound(dropped, ADMINS)).isFalse();
        assertThat(AdoptionRule.wasBound(
                        dropped.requestKey().result().storeKey(key(MINTED, 2)).result(), MINTED))
                .isFalse();
    }

    private static AdoptionRule.Offer offer(String account, boolean later) {
        return new AdoptionRule.Offer(account, "k0", "print", later);
    }
}
