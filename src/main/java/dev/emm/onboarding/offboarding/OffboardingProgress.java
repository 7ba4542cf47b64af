package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.work.Rejections;

/**
 * What an offboarding remembers between steps.
 *
 * @param force end the record without Google's word
 * @param doubt an {@code unenroll} may have landed
 * @param confirmed the enterprise is unenrolled, so its versions may go
 */
record OffboardingProgress(boolean force, boolean doubt, Rejections rejections, boolean confirmed) {

    static OffboardingProgress start(boolean force, boolean doubt) {
        return new OffboardingProgress(force, doubt, Rejections.NONE, false);
    }

    OffboardingProgress doubting() {
        return new OffboardingProgress(force, true, rejections, confirmed);
    }

    OffboardingProgress with(Rejections newRejections) {
        return new OffboardingProgress(force, doubt, newRejections, confirmed);
    }

    OffboardingProgress confirm() {
        return new OffboardingProgress(force, doubt, rejections, true);
    }
}
