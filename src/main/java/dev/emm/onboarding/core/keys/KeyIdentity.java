package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.HeldKey;
import dev.emm.onboarding.core.enterprise.KnownKeys;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import java.util.Objects;
import java.util.Optional;

/** Tells whether a key file is the key that a record describes. */
public final class KeyIdentity {

    private KeyIdentity() {}

    /**
     * It goes by the fingerprint or, if the record lacks one, by account and key id. If an id is missing too, only the
     * recorded version can hold the key.
     */
    static boolean matches(ServiceAccount recorded, KeyFile key, SecretVersion foundAt) {
        if (recorded.fingerprint() != null) {
            return recorded.fingerprint().equals(key.fingerprint());
        }
        boolean bothHaveIds = recorded.keyId() != null && key.keyId() != null;
        return recorded.isOf(key.email())
                && (bothHaveIds
                        ? Objects.equals(recorded.keyId(), key.keyId())
                        : recorded.secretVersion().equals(foundAt));
    }

    /** The key as the record would name it. A key that the record knows keeps what its file does not say: its age, and its id. */
    public static ServiceAccount describe(Enterprise enterprise, KeyFile key, SecretVersion version) {
        String fingerprint = key.fingerprint();
        Optional<ServiceAccount> last = enterprise
                .lastKey()
                .map(KnownKeys.LastKey::key)
                .filter(it -> it.isOf(key.email()) && matches(it, key, version));
        String keyId = Optional.ofNullable(key.keyId())
                .or(() -> last.map(ServiceAccount::keyId))
                .or(() -> enterprise.knownKeys().find(fingerprint).map(HeldKey::keyId))
                .orElse(null);
        return new ServiceAccount(
                key.email(),
                keyId,
                key.type(),
                version,
                last.map(ServiceAccount::issuedAt).orElse(enterprise.readAt()),
                fingerprint);
    }
}
