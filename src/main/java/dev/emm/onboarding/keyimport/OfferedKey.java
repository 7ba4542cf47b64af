package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import org.jspecify.annotations.Nullable;

/**
 * A key that may serve the enterprise. It has just won a token.
 *
 * @param profile the enterprise, if the key's token got it
 * @param foundAt where an adoption found the key, in the secret or the mirror
 */
record OfferedKey(
        KeyFile key, @Nullable Profile profile, @Nullable SecretVersion foundAt) {}
