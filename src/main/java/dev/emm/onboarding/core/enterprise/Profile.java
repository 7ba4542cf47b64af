package dev.emm.onboarding.core.enterprise;

import org.jspecify.annotations.Nullable;

/** How Google describes an enterprise. */
public record Profile(
        EnterpriseId id, @Nullable String name, @Nullable String primaryDomain) {}
