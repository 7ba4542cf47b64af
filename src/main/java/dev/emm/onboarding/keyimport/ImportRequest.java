package dev.emm.onboarding.keyimport;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import org.jspecify.annotations.Nullable;

/**
 * What a caller says about a key that it brings.
 *
 * @param alreadyBound Google has bound the key's account, so no {@code setAccount} is needed
 */
record ImportRequest(
        EnterpriseId id, boolean alreadyBound, @Nullable String accountEmail) {}
