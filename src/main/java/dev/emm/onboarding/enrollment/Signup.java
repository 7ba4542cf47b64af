package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.SecretText;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param url Google's sign-up page, until the sign-up ends
 * @param refusedTokens digests of the enterprise tokens that Google has refused
 * @param retryable it has failed, but a different token may still complete it
 */
record Signup(
        UUID id,
        Stage stage,
        @Nullable SecretText url,
        @Nullable EnterpriseId enterpriseId,
        Instant expiresAt,
        List<String> refusedTokens,
        boolean retryable) {

    static final int MAX_TRIES = 5;

    enum Stage {
        PENDING,
        COMPLETING,
        COMPLETED,
        FAILED,
        UNKNOWN,
        EXPIRED
    }

    int triesLeft() {
        return retryable ? MAX_TRIES - refusedTokens.size() : 0;
    }

    boolean mayRetryWith(SecretText enterpriseToken) {
        return retryable && !refusedTokens.contains(enterpriseToken.digest());
    }

    static Problem notFound() {
        return ProblemType.SIGNUP_NOT_FOUND.because("No sign-up has this id, or it ended days ago. Start another.");
    }
}
