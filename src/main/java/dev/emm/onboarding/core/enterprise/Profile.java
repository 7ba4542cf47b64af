package dev.emm.onboarding.core.enterprise;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** How Google describes an enterprise. */
public record Profile(
        EnterpriseId id, @Nullable String name, @Nullable String primaryDomain, Details details) {

    /**
     * The members that are only passed on, as Google gives them.
     *
     * @param administrators their email addresses
     */
    public record Details(
            @Nullable String enterpriseType, @Nullable String managedGoogleDomainType, List<String> administrators) {

        public static final Details NONE = new Details(null, null, List.of());
    }

    public Profile(EnterpriseId id, @Nullable String name, @Nullable String primaryDomain) {
        this(id, name, primaryDomain, Details.NONE);
    }

    /** The addresses are personal data, which is not kept for a customer that has left. */
    public Profile withoutAdministrators() {
        return new Profile(
                id,
                name,
                primaryDomain,
                new Details(details.enterpriseType(), details.managedGoogleDomainType(), List.of()));
    }
}
