package dev.emm.onboarding.provisioning;

import static dev.emm.onboarding.testing.Records.CALLER;
import static dev.emm.onboarding.testing.Records.REFUSAL;
import static dev.emm.onboarding.testing.Records.binding;
import static dev.emm.onboarding.testing.Records.blocked;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.enrolled;
import static dev.emm.onboarding.testing.Records.stored;
import static dev.emm.onboarding.testing.Records.verified;
import static dev.emm.onboarding.testing.Records.working;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.testing.Records;
import org.junit.jupiter.api.Test;

class ProvisioningRulesTest {

    private static final ProvisioningOptions BIND = new ProvisioningOptions(KeyType.GOOGLE_CREDENTIALS, true, false);
    private static final ProvisioningOptions VERIFY = new ProvisioningOptions(KeyType.GOOGLE_CREDENTIALS, false, false);
    private static final ProvisioningOptions REPLACE = new ProvisioningOptions(KeyType.GOOGLE_CREDENTIALS, true, true);
    private static final ProvisioningProgress FRESH = ProvisioningProgress.start(BIND);
    private static final Proof.Unproven REJECTED = new Proof.Rejected(REFUSAL);
    private static final Proof.Unproven MISSING = new Proof.Missing(REFUSAL);

    @Test
    void anEqualRequestJoinsAndAnotherMustWait() {
        Enterprise working = working(enrolled(), Goal.BOUND, FRESH);

        assertThat(ProvisioningAdmission.toProvision(working, BIND, CALLER)).isEmpty();
        assertThat(refusalOf(working, VERIFY)).isEqualTo(ProblemType.WORK_IN_PROGRESS);
    }

    @Test
    void noKeyIsReplacedOnceItsAccountMayBeBound() {
        assertThat(refusalOf(blocked(binding(), Goal.BOUND, FRESH), REPLACE)).isEqualTo(ProblemType.OUT_OF_ORDER);
        assertThat(refusalOf(bound(), BIND)).isEqualTo(ProblemType.OUT_OF_ORDER);
        assertThat(ProvisioningAdmission.toProvision(verified(), REPLACE, CALLER))
                .isPresent();
    }

    @Test
    void aRequestThatIsMetAlreadyStartsNothing() {
        assertThat(ProvisioningAdmission.toProvision(verified(), VERIFY, CALLER))
                .isEmpty();
        assertThat(ProvisioningAdmission.toBind(bound(), CALLER)).isEmpty();
    }

    @Test
    void anUnprovedKeyIsWaitedForAndThenReplaced() {
        assertThat(UnprovedKeyPolicy.decide(stored(), FRESH, MISSING, false)).isEqualTo(UnprovedKeyPolicy.Fate.WAIT);
        assertThat(UnprovedKeyPolicy.decide(stored(), FRESH, REJECTED, true)).isEqualTo(UnprovedKeyPolicy.Fate.REPLACE);
    }

    @Test
    void anImportedKeyAndTheThirdAreNotReplaced() {
        Enterprise imported =
                enrolled().importKey(Records.key(Records.ADMINS, 1)).result();

        assertThat(UnprovedKeyPolicy.decide(imported, FRESH, REJECTED, true)).isEqualTo(UnprovedKeyPolicy.Fate.BLOCK);
        assertThat(UnprovedKeyPolicy.decide(stored(), FRESH.givingUpKey().givingUpKey(), REJECTED, true))
                .isEqualTo(UnprovedKeyPolicy.Fate.BLOCK);
    }

    @Test
    void aKeyWhoseAccountMayBeBoundIsLostAndNeverReplaced() {
        assertThat(UnprovedKeyPolicy.decide(binding(), FRESH, REJECTED, false)).isEqualTo(UnprovedKeyPolicy.Fate.WAIT);
        assertThat(UnprovedKeyPolicy.decide(binding(), FRESH, REJECTED, true)).isEqualTo(UnprovedKeyPolicy.Fate.LOST);
        assertThat(UnprovedKeyPolicy.decide(binding(), FRESH, MISSING, false)).isEqualTo(UnprovedKeyPolicy.Fate.LOST);
    }

    private static ProblemType refusalOf(Enterprise enterprise, ProvisioningOptions order) {
        return catchThrowableOfType(
                        ProblemException.class, () -> ProvisioningAdmission.toProvision(enterprise, order, CALLER))
                .problem()
                .type();
    }
}
