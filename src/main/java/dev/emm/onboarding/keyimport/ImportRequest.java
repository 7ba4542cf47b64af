package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import org.jspecify.annotations.Nullable;

/**
 * What a caller says about a key that it brings.
 *
 * @param alreadyBound Google has bound the key's account, so no {@code setAccount} is needed
 * @param adoption the key is to be found among those that are stored
 */
record ImportRequest(
        EnterpriseId id,
        boolean alreadyBound,
        boolean adoption,
        @Nullable String accountEmail) {}
