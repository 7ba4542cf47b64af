package dev.emm.onboarding.cli.check;

/**
 * What was found about one part.
 *
 * @param finding what works, or the cause of the failure
 * @param fix what to do, if the finding does not say it
 */
record CheckResult(String part, Grade status, String finding, String fix) {

    enum Grade {
        OK,
        FAILED,
        SKIPPED
    }

    static CheckResult ok(String part, String finding) {
        return new CheckResult(part, Grade.OK, finding, "");
    }

    static CheckResult failed(String part, String cause, String fix) {
        return new CheckResult(part, Grade.FAILED, cause, fix);
    }

    static CheckResult skipped(String part, CheckResult earlier) {
        return new CheckResult(part, Grade.SKIPPED, "Fix the %s first.".formatted(earlier.part), "");
    }

    boolean passed() {
        return status == Grade.OK;
    }

    /** A part that failed for the very same cause as an earlier one was never tried, and needs no fix of its own. */
    CheckResult after(CheckResult earlier) {
        return status == Grade.FAILED && earlier.status == Grade.FAILED && finding.equals(earlier.finding)
                ? skipped(part, earlier)
                : this;
    }

    String line() {
        return "%-7s  %-14s  %s"
                .formatted(status, part, (finding + " " + fix).strip().replaceAll("\\s+", " "));
    }
}
