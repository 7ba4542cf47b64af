package dev.emm.onboarding.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.hash.Hashing;

/** A token. It prints nothing and serialises as its digest, so only a call to {@link #reveal()} can disclose it. */
public final class SecretText {

    private final String value;

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public SecretText(String value) {
        this.value = value;
    }

    public String reveal() {
        return value;
    }

    @JsonValue
    public String digest() {
        return Hashing.sha256().hashString(value, UTF_8).toString();
    }

    @Override
    public String toString() {
        return "[hidden]";
    }
}
