package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.keys.Proof;

/** What becomes of a stored key that fails its proof. It decides from facts alone. */
final class UnprovedKeyPolicy {

    enum Fate {
        WAIT,
        REPLACE,
        /** It is not ours to replace, or too many have been. */
        BLOCK,
        /** Its account may be bound, so no other key may be minted. */
        LOST
    }

    private UnprovedKeyPolicy() {}

    static Fate decide(
            Enterprise enterprise, ProvisioningProgress progress, Proof.Unproven proof, boolean outOfPatience) {
        // A version that is missing may come back too, and a replacement would void its key for good.
        if (!outOfPatience && (proof instanceof Proof.Rejected || !enterprise.mayBeBound())) {
            return Fate.WAIT;
        }
        if (enterprise.mayBeBound()) {
            return Fate.LOST;
        }
        return !enterprise.hasMintedKey() || progress.isOnItsLastKey() ? Fate.BLOCK : Fate.REPLACE;
    }
}
