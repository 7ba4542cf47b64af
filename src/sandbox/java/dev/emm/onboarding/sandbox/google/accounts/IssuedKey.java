package dev.emm.onboarding.sandbox.google.accounts;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.transport.Refusal;
import java.util.Base64;

/**
 * A service account's private key, as Google hands it out.
 *
 * @param data the JSON file's text, or the PKCS#12 file in base64
 * @param certificate the public half, as PEM
 */
public record IssuedKey(String accountEmail, String keyId, Type type, String data, String certificate) {

    /** The two formats of a key file. */
    public enum Type {
        GOOGLE_CREDENTIALS("googleCredentials"),
        PKCS12("pkcs12");

        private final String wireName;

        Type(String wireName) {
            this.wireName = wireName;
        }

        /** Its name in Google's API. */
        public String wireName() {
            return wireName;
        }

        public static Type named(String wireName) {
            for (Type type : values()) {
                if (type.wireName.equals(wireName)) {
                    return type;
                }
            }
            throw Refusal.Cause.INVALID.because("The key type must be googleCredentials or pkcs12.");
        }
    }

    /** The file as it lies on a disk. */
    public byte[] bytes() {
        return type == Type.PKCS12 ? Base64.getDecoder().decode(data) : data.getBytes(UTF_8);
    }

    @Override
    public String toString() {
        return "key " + keyId + " of " + accountEmail;
    }
}
