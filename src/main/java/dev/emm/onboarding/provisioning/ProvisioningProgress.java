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
 * @param imported the key was brought by an admin, so it is not ours to replace
 * @param wantsNewKey the stored key, if any, is to be replaced
 * @param fallback where a refusal of {@code getServiceAccount} leads back to
 * @param deadKeys how many keys have been given up
 * @param refusal Google's answer to {@code getServiceAccount}, while the secret is searched for a bound key
 */
public record ProvisioningProgress(
        ProvisioningOptions order,
        boolean imported,
        boolean wantsNewKey,
        State fallback,
        Rejections rejections,
        int deadKeys,
        @Nullable Problem refusal) {

    private static final int MOST_KEYS = 3;

    /** Where an import hands a key over to the main job, to be bound. */
    public static ProvisioningProgress toBindImported(ServiceAccount key) {
        return start(ProvisioningOptions.toBind(key), true);
    }

    static ProvisioningProgress start(ProvisioningOptions order, boolean imported) {
        return new ProvisioningProgress(order, imported, order.replaceKey(), State.ENROLLED, Rejections.NONE, 0, null);
    }

    static ProvisioningProgress of(Job job) {
        return job.work().progress(ProvisioningProgress.class);
    }

    ProvisioningProgress requested(State newFallback) {
        return new ProvisioningProgress(order, false, false, newFallback, Rejections.NONE, deadKeys, null);
    }

    ProvisioningProgress refusedWith(Problem answer) {
        return new ProvisioningProgress(order, imported, wantsNewKey, fallback, rejections, deadKeys, answer);
    }

    /** Google also refuses a key for an enterprise that is bound, whose key the secret may hold. */
    boolean mayAdopt() {
        return fallback == State.ENROLLED && order.bind() && !order.replaceKey();
    }

    ProvisioningProgress with(Rejections newRejections) {
        return new ProvisioningProgress(order, imported, wantsNewKey, fallback, newRejections, deadKeys, null);
    }

    boolean isOnItsLastKey() {
        return deadKeys + 1 >= MOST_KEYS;
    }

    ProvisioningProgress givingUpKey() {
        return new ProvisioningProgress(order, imported, true, fallback, Rejections.NONE, deadKeys + 1, null);
    }
}
