package dev.emm.onboarding.core.google;

import com.fasterxml.jackson.annotation.JsonValue;

/** The formats in which Google hands out a key. */
public enum KeyType {
    GOOGLE_CREDENTIALS("googleCredentials"),
    PKCS12("pkcs12");

    private final String wireName;

    KeyType(String wireName) {
        this.wireName = wireName;
    }

    /** The name in Google's API and in ours. */
    @JsonValue
    public String wireName() {
        return wireName;
    }
}
