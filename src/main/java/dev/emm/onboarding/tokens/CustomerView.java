package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;

/**
 * Words a failure for a caller that has one enterprise's scope, such as the customer's own server. It learns the type,
 * and what is wrong with its own key or state. It learns nothing of the vendor's project, secrets and set-up.
 */
final class CustomerView {

    private CustomerView() {}

    static ProblemException of(ProblemException error) {
        return new ProblemException(of(error.problem()), error.retryAfter());
    }

    private static Problem of(Problem problem) {
        ProblemType type = problem.type();
        return switch (type) {
            case KEY_REJECTED, OUT_OF_ORDER -> problem;
            case ENTERPRISE_NOT_FOUND -> type.because("No enterprise with this id is recorded. Ask your EMM vendor.");
            case KEY_LOST -> type.because("The enterprise's key is not available. Ask your EMM vendor to restore it.");
            default ->
                type.because("No token can be issued now. Try again later, and ask your EMM vendor if it lasts.");
        };
    }
}
