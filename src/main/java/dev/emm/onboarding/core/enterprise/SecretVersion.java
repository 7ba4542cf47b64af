package dev.emm.onboarding.core.enterprise;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;

/** One version of a secret, by number: only such access is strongly consistent. */
public record SecretVersion(String secret, int number) {

    private static final String SEPARATOR = "/versions/";

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public static SecretVersion parse(String name) {
        int at = name.lastIndexOf(SEPARATOR);
        return new SecretVersion(name.substring(0, at), Integer.parseInt(name.substring(at + SEPARATOR.length())));
    }

    @JsonValue
    @Override
    public String toString() {
        return secret + SEPARATOR + number;
    }
}
