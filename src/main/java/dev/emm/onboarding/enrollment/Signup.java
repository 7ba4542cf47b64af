package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** @param url Google's sign-up page, until the sign-up ends */
record Signup(
        UUID id,
        Stage stage,
        @Nullable SecretText url,
        @Nullable EnterpriseId enterpriseId,
        Instant expiresAt) {

    enum Stage {
        PENDING,
        COMPLETING,
        COMPLETED,
        FAILED,
        UNKNOWN,
        EXPIRED
    }

    static Problem notFound() {
        return ProblemType.SIGNUP_NOT_FOUND.because("No sign-up has this id, or it ended days ago. Start another.");
    }
}
