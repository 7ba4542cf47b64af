package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.text.SecretText;
import java.util.regex.Pattern;

/** What to tell a console whose sign-up did not complete. The token has come through a browser, and often suffers. */
final class SignupAdvice {

    static final String START_ANOTHER = "Start another sign-up.";

    private static final Pattern PERCENT_ESCAPE = Pattern.compile("%\\p{XDigit}{2}");
    private static final Pattern SURROUNDINGS = Pattern.compile("[&#?\"']|enterpriseToken=");

    private SignupAdvice() {}

    static String likelyCause(SecretText refused) {
        String token = refused.reveal();
        if (token.contains(" ")) {
            return "The enterpriseToken has a space, which was probably a + before the URL was decoded once too often.";
        }
        if (PERCENT_ESCAPE.matcher(token).find()) {
            return "The enterpriseToken has a % escape, so it is probably still URL-encoded.";
        }
        if (SURROUNDINGS.matcher(token).find()) {
            return "The enterpriseToken probably has quotes or more of the callback's URL around it.";
        }
        return "The enterpriseToken may be cut short, have lost a + or = at one end, or be another sign-up's.";
    }

    static String nextStep(Signup signup) {
        return signup.triesLeft() == 0
                ? START_ANOTHER
                : "A different enterpriseToken can still complete this sign-up. Tries left: %s."
                        .formatted(signup.triesLeft());
    }
}
