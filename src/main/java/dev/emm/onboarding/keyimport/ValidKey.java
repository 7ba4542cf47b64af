package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.google.keyfile.KeyFile;
import org.jspecify.annotations.Nullable;

/**
 * A key that has just won a token, and may serve the enterprise.
 *
 * @param profile the enterprise as the key's account read it, if it is already bound
 * @param storedAt where the key is, if it was adopted from the enterprise's own secret
 */
record ValidKey(
        KeyFile key, @Nullable Profile profile, @Nullable SecretVersion storedAt) {}
