package dev.emm.onboarding.core.keys;

/**
 * What may become of one version of an enterprise's secret. A bound enterprise's key may be irreplaceable, so this is
 * the only place that decides it, from facts alone. {@link KeyCustodian} gathers them in the step that acts.
 */
final class CustodyRule {

    enum Verdict {
        DESTROY,
        DISABLE,
        KEEP
    }

    /** What shows that the enterprise has ended. */
    enum Ending {
        NONE,
        /** Only refusals and rejections. */
        INDIRECT,
        /** Google answered {@code unenroll} with success, and this version existed by then. */
        DIRECT,
        /** The caller said {@code force}. */
        FORCED
    }

    /**
     * @param version what Google has just said about the key in this version
     * @param current the same for the key that the record names
     * @param sameAccount both are known to be keys of one account
     * @param newer the version is above the recorded one and holds another key
     */
    record Facts(Evidence version, Evidence current, boolean sameAccount, boolean newer, Ending ending) {

        /** The record may be what is out of date, as after a restore. */
        boolean mayBeTheNewerTruth() {
            return newer && version.mayWork();
        }
    }

    private CustodyRule() {}

    static Verdict judge(Facts facts) {
        if (facts.ending() == Ending.FORCED) {
            return Verdict.DISABLE;
        }
        if (facts.ending() == Ending.DIRECT && !facts.version().reads()) {
            return Verdict.DESTROY;
        }
        if (facts.current().reads() && facts.version().doesNotRead()) {
            return Verdict.DESTROY;
        }
        if (facts.mayBeTheNewerTruth()) {
            return Verdict.KEEP;
        }
        if (facts.current().works() && facts.sameAccount()) {
            return Verdict.DESTROY;
        }
        if (facts.ending() == Ending.INDIRECT && facts.version().doesNotRead()) {
            return Verdict.DISABLE;
        }
        return Verdict.KEEP;
    }
}
