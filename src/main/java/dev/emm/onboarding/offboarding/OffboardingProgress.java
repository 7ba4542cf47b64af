package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.work.Rejections;
import org.jspecify.annotations.Nullable;

/**
 * What an offboarding remembers between steps. None of it lets a key go: the custodian gathers its own evidence.
 *
 * @param force end the record without Google's word
 * @param doubt an {@code unenroll} may have landed
 * @param confirmed Google has answered with success, or version 1 has inferred the end
 * @param refusal the answer from which it is inferred that the enterprise is gone already
 * @param insisted the caller has asked again, after an offboarding that blocked
 *
 */
record OffboardingProgress(
        boolean force,
        boolean doubt,
        Rejections rejections,
        boolean confirmed,
        @Nullable Problem refusal,
        boolean insisted) {

    static OffboardingProgress start(boolean force, boolean doubt, boolean insisted) {
        return new OffboardingProgress(force, doubt, Rejections.NONE, false, null, insisted);
    }

    OffboardingProgress doubting() {
        return new OffboardingProgress(force, true, rejections, confirmed, refusal, insisted);
    }

    OffboardingProgress with(Rejections newRejections) {
        return new OffboardingProgress(force, doubt, newRejections, confirmed, refusal, insisted);
    }

    OffboardingProgress confirm() {
        return new OffboardingProgress(force, doubt, rejections, true, refusal, insisted);
    }

    OffboardingProgress infer(Problem answer) {
        return new OffboardingProgress(force, doubt, rejections, confirmed, answer, insisted);
    }
}
