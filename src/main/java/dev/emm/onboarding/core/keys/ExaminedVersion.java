package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import org.jspecify.annotations.Nullable;

/**
 * A version, whose key it holds, and what Google has just said about that key.
 *
 * @param account absent if the version holds no key, or one whose account nobody knows
 * @param newer it is above the recorded version, and holds another key
 */
record ExaminedVersion(SecretVersion version, @Nullable String account, boolean newer, Evidence evidence) {

    boolean isKeyOf(@Nullable ServiceAccount current) {
        return current != null && current.email().equalsIgnoreCase(account);
    }

    ExaminedVersion notNewer() {
        return new ExaminedVersion(version, account, false, evidence);
    }
}
