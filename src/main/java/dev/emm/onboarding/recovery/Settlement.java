package dev.emm.onboarding.recovery;

/**
 * What has become of one enterprise.
 *
 * @param note what was done, or what is wrong and the next step
 */
public record Settlement(Ending ending, String note) {

    public enum Ending {
        UNTOUCHED,
        RECOVERED,
        NEEDS_A_PERSON
    }

    static final Settlement UNTOUCHED = new Settlement(Ending.UNTOUCHED, "");

    public static Settlement needsAPerson(String note) {
        return new Settlement(Ending.NEEDS_A_PERSON, note);
    }
}
