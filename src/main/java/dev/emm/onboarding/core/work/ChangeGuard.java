package dev.emm.onboarding.core.work;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.problem.ProblemException;

/** Decides whether this deployment may change an enterprise at all. Requests and stored work both pass it. */
public interface ChangeGuard {

    /** Throws a {@link ProblemException} if it may not. */
    void requireChangeable(Enterprise enterprise);
}
