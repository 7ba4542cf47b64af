package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.KeyHistory;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import org.jspecify.annotations.Nullable;

/**
 * A key that has just won a token, and may serve the enterprise.
 *
 * @param profile the enterprise as the key's account read it, if it did
 * @param storedAt where the key is, if it was found in the enterprise's own secret
 */
public record ValidKey(
        KeyFile key, @Nullable Profile profile, @Nullable SecretVersion storedAt) {

    /** The key as a record names it. Taking the last key back keeps what its file does not say: its age, and its id. */
    public ServiceAccount asAdopted(Enterprise enterprise, SecretVersion version) {
        return enterprise
                .lastKey()
                .map(KeyHistory.LastKey::key)
                .filter(last -> last.isOf(key.email()))
                .filter(last -> key.keyId() == null
                        ? last.secretVersion().equals(storedAt) && last.keyType() == key.type()
                        : key.keyId().equals(last.keyId()))
                .map(last -> new ServiceAccount(last.email(), last.keyId(), key.type(), version, last.issuedAt()))
                .orElseGet(
                        () -> new ServiceAccount(key.email(), key.keyId(), key.type(), version, enterprise.readAt()));
    }
}
