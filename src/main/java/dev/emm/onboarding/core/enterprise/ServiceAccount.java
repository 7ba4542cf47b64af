package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.google.KeyType;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An account and where its key lies. It holds nothing secret.
 *
 * @param fingerprint what the key is known by. Until it has been learned, the account and the key id stand in for it.
 */
public record ServiceAccount(
        String email,
        @Nullable String keyId,
        KeyType keyType,
        SecretVersion secretVersion,
        Instant issuedAt,
        @Nullable String fingerprint) {

    /** Whether it is a key of the account with this address. */
    public boolean isOf(String account) {
        return email.equalsIgnoreCase(account);
    }

    /** Whether both describe one key of a record, wherever it lies. */
    public boolean isSameKeyAs(ServiceAccount other) {
        return (fingerprint != null && other.fingerprint != null)
                ? fingerprint.equals(other.fingerprint)
                : issuedAt.equals(other.issuedAt);
    }

    public ServiceAccount storedAt(SecretVersion version) {
        return new ServiceAccount(email, keyId, keyType, version, issuedAt, fingerprint);
    }

    public ServiceAccount withFingerprint(String learned) {
        return new ServiceAccount(email, keyId, keyType, secretVersion, issuedAt, learned);
    }
}
