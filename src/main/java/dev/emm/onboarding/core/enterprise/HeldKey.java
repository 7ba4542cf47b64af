package dev.emm.onboarding.core.enterprise;

import org.jspecify.annotations.Nullable;

/** A key that the record has held. Whatever was not known of it then is absent. */
public record HeldKey(
        String account, @Nullable String keyId, @Nullable String fingerprint, KeySource source) {

    /** Where the account's key came from. A rotation's key has the source of the key that it replaces. */
    public enum KeySource {
        MINTED,
        IMPORTED,
        /** The service found it in the secret or the mirror, and the record had never held it. */
        FOUND
    }

    static HeldKey of(ServiceAccount key, KeySource source) {
        return new HeldKey(key.email(), key.keyId(), key.fingerprint(), source);
    }

    boolean describes(ServiceAccount key) {
        return (fingerprint != null && key.fingerprint() != null)
                ? fingerprint.equals(key.fingerprint())
                : key.isOf(account) && keyId != null && keyId.equals(key.keyId());
    }
}
