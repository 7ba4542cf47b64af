package dev.emm.onboarding.provisioning;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Job;
import dev.emm.onboarding.core.work.Rejections;
import org.jspecify.annotations.Nullable;

/**
 * What the main job remembers between steps.
 *
 * @param wantsNewKey the stored key, if any, is to be replaced
 * @param fallback where a refusal of {@code getServiceAccount} leads back to
 * @param deadKeys how many keys have been given up
 * @param refusal Google's answer to {@code getServiceAccount}, while the secret is searched for a bound key
 */
public record ProvisioningProgress(
        ProvisioningOptions order,
        boolean wantsNewKey,
        State fallback,
        Rejections rejections,
        int deadKeys,
        @Nullable Problem refusal) {

    private static final int MOST_KEYS = 3;

    /** Where an import hands a key over to the main job, to be bound. */
    public static ProvisioningProgress toBind(ServiceAccount key) {
        return start(ProvisioningOptions.toBind(key));
    }

    static ProvisioningProgress start(ProvisioningOptions order) {
        return new ProvisioningProgress(order, order.replaceKey(), State.ENROLLED, Rejections.NONE, 0, null);
    }

    static ProvisioningProgress of(Job job) {
        return job.work().progress(ProvisioningProgress.class);
    }

    ProvisioningProgress requested(State newFallback) {
        return new ProvisioningProgress(order, false, newFallback, Rejections.NONE, deadKeys, null);
    }

    ProvisioningProgress refusedWith(Problem answer) {
        return new ProvisioningProgress(order, wantsNewKey, fallback, rejections, deadKeys, answer);
    }

    ProvisioningProgress with(Rejections newRejections) {
        return new ProvisioningProgress(order, wantsNewKey, fallback, newRejections, deadKeys, null);
    }

    boolean isOnItsLastKey() {
        return deadKeys + 1 >= MOST_KEYS;
    }

    ProvisioningProgress givingUpKey() {
        return new ProvisioningProgress(order, true, fallback, Rejections.NONE, deadKeys + 1, null);
    }
}
