package dev.emm.onboarding.offboarding;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;

/** Whether a refusal of {@code unenroll} means that the enterprise is gone already. It decides from facts alone. */
final class EndRule {

    /**
     * @param sighting what the master account sees
     * @param aKeyReads whether any stored key reads the enterprise
     * @param current what Google says about the recorded key
     * @param doubt an earlier {@code unenroll} may have landed
     */
    record Signs(EnrollmentProber.Sighting sighting, boolean aKeyReads, Evidence current, boolean doubt) {}

    private EndRule() {}

    /** Unenrolling deletes Google's own account, and takes reading away from an admin's. It spoils no signature. */
    static boolean hasEnded(Enterprise enterprise, Signs signs) {
        boolean notFound = signs.sighting() == EnrollmentProber.Sighting.NOT_FOUND;
        if (signs.aKeyReads() || !(notFound || signs.sighting() == EnrollmentProber.Sighting.REFUSED)) {
            return false;
        }
        boolean minted =
                enterprise.bindingBasis().filter(Ledger.Basis::isMinted).isPresent();
        return switch (signs.current()) {
            case ACCOUNT_GONE -> true;
            case BARRED -> !minted;
            case DENIED ->
                !minted
                        && (signs.doubt()
                                || enterprise.wasReadBy(
                                        enterprise.requireAccount().email()));
            case REJECTED -> notFound;
            case NO_KEY -> notFound || signs.doubt();
            case READS, WORKS, UNKNOWN -> false;
        };
    }
}
