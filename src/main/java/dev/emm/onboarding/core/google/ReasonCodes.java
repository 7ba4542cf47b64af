package dev.emm.onboarding.core.google;

import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells Google's reason codes, which may be passed on, from its free text, which can echo a token. */
public final class ReasonCodes {

    private static final Pattern CODE = Pattern.compile("[A-Za-z_]{1,64}");

    private ReasonCodes() {}

    /** The text, if it has the form of a code. */
    public static Optional<String> parse(@Nullable String text) {
        return Optional.ofNullable(text).filter(CODE.asMatchPredicate());
    }
}
