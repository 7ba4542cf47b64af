package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.KeyType;

/** What the main job is asked to do. Equal options are the same request, and share one key. */
public record ProvisioningOptions(KeyType keyType, boolean bind, boolean replaceKey) {

    /** Goes on with a key that is stored already. */
    static ProvisioningOptions toBind(ServiceAccount stored) {
        return new ProvisioningOptions(stored.keyType(), true, false);
    }

    Goal goal() {
        return bind ? Goal.BOUND : Goal.KEY_VERIFIED;
    }
}
