package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Work;
import dev.emm.onboarding.core.work.Rejections;

/**
 * What an offboarding remembers between steps.
 *
 * @param force end the record without Google's word
 * @param doubt an {@code unenroll} may have landed
 * @param rejections how often a refusal has looked like an end or, once the end is confirmed, how often a key was still authorized
 * @param confirmed Google has answered with success
 * @param warned the caller has been told of a newer key that is authorized
 */
record OffboardingProgress(boolean force, boolean doubt, Rejections rejections, boolean confirmed, boolean warned) {

    static OffboardingProgress of(Work work) {
        return work.progress(OffboardingProgress.class);
    }

    OffboardingProgress doubting() {
        return new OffboardingProgress(force, true, rejections, confirmed, warned);
    }

    OffboardingProgress with(Rejections newRejections) {
        return new OffboardingProgress(force, doubt, newRejections, confirmed, warned);
    }

    OffboardingProgress confirm() {
        return new OffboardingProgress(force, doubt, Rejections.NONE, true, warned);
    }

    OffboardingProgress warn() {
        return new OffboardingProgress(force, doubt, rejections, confirmed, true);
    }
}
