package dev.emm.onboarding.cli.client;

/** A request has not got the service's answer. The message is for the user. */
final class NoAnswerException extends Exception {

    private final String finding;
    private final boolean isPermanent;

    /** @param isPermanent waiting is unlikely to help */
    NoAnswerException(String finding, String advice, boolean isPermanent) {
        super(finding + " " + advice, null, false, false);
        this.finding = finding;
        this.isPermanent = isPermanent;
    }

    /** What happened, with no advice. */
    String finding() {
        return finding;
    }

    boolean isPermanent() {
        return isPermanent;
    }
}
