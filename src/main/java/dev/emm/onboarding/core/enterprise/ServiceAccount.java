package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.google.KeyType;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** An account and the whereabouts of its key. It holds nothing secret. */
public record ServiceAccount(
        String email, @Nullable String keyId, KeyType keyType, SecretVersion secretVersion, Instant issuedAt) {

    /** Whether it is a key of the account with this address. */
    public boolean isOf(String account) {
        return email.equalsIgnoreCase(account);
    }

    public ServiceAccount storedAt(SecretVersion version) {
        return new ServiceAccount(email, keyId, keyType, version, issuedAt);
    }
}
