package dev.emm.onboarding.benchmark;

import java.math.BigDecimal;
import java.util.function.DoublePredicate;

/** What a figure of this build should be. */
record Target(String text, DoublePredicate isMetBy) {

    /** For a figure that is only compared with the release's. */
    static final Target NONE = new Target("", figure -> true);

    static final Target ZERO = new Target("none", figure -> figure == 0);

    static Target atLeast(double least) {
        return new Target(plain(least) + " or more", figure -> figure >= least);
    }

    static Target atMost(double most) {
        return new Target(plain(most) + " or less", figure -> figure <= most);
    }

    String verdictOn(double figure) {
        return text.isEmpty() ? "" : isMetBy.test(figure) ? "met" : "**missed**";
    }

    private static String plain(double number) {
        return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
}
