package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import dev.emm.onboarding.core.problem.ProblemException;
import org.jspecify.annotations.Nullable;

/**
 * Google's answer about one key.
 *
 * @param key under the account that it was tried for
 * @param profile the enterprise, if the key's token got it
 * @param failure why the key is not valid or not authorized, or why that is unknown
 */
public record KeyCheck(
        KeyFile key,
        KeyState state,
        @Nullable Profile profile,
        @Nullable ProblemException failure) {

    static KeyCheck valid(KeyFile key) {
        return new KeyCheck(key, KeyState.VALID, null, null);
    }

    static KeyCheck unknown(KeyFile key, ProblemException failure) {
        return new KeyCheck(key, KeyState.UNKNOWN, null, failure);
    }

    public boolean isAuthorized() {
        return state == KeyState.AUTHORIZED;
    }
}
