package dev.emm.onboarding.cli.fleet;

/** A request has not got the service's answer. The message is for the user. */
final class NoAnswerException extends Exception {

    private final String finding;
    private final boolean needsAPerson;

    /** @param needsAPerson waiting is unlikely to help */
    NoAnswerException(String finding, String advice, boolean needsAPerson) {
        super(finding + " " + advice, null, false, false);
        this.finding = finding;
        this.needsAPerson = needsAPerson;
    }

    /** What happened, with no advice. */
    String finding() {
        return finding;
    }

    boolean needsAPerson() {
        return needsAPerson;
    }
}
