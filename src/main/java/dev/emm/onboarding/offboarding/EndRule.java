package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.KeyState;

/** Whether a refusal of {@code unenroll} means that the enterprise is gone already. It decides from facts alone. */
final class EndRule {

    private EndRule() {}

    /**
     * Unenrolling deletes an account that Google has minted, and takes authorization away from an admin's own. It does not
     * make a signature bad.
     *
     * @param recordedKey Google's answer about it. No other stored key is authorized.
     *
     * @param doubt an earlier {@code unenroll} may have landed
     */
    static boolean hasEnded(KeyFacts.RecordFacts record, KeyState recordedKey, EnrollmentStatus master, boolean doubt) {
        boolean notFound = master == EnrollmentStatus.NOT_FOUND;
        return master.mayBeGone()
                && switch (recordedKey) {
                    case ACCOUNT_GONE -> true;
                    case VALID -> !record.minted() && (notFound || doubt || record.seenAuthorized());
                    case REJECTED -> notFound;
                    case NOT_ASKED -> notFound || doubt;
                    case AUTHORIZED, UNKNOWN -> false;
                };
    }
}
