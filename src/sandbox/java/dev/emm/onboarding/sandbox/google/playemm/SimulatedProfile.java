package dev.emm.onboarding.sandbox.google.playemm;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What an enterprise's admin can change without the EMM's part. The types have the names of Google's API. */
public record SimulatedProfile(
        String name,
        @Nullable String primaryDomain,
        String enterpriseType,
        @Nullable String managedGoogleDomainType,
        List<String> administrators) {

    private static final String MANAGED_DOMAIN = "managedGoogleDomain";

    /** A personal address gives no domain. A work address gives a team, and an enrolment a verified domain. */
    static SimulatedProfile of(String name, @Nullable String domain, @Nullable String adminEmail) {
        List<String> administrators = adminEmail == null ? List.of() : List.of(adminEmail);
        if (domain == null) {
            return new SimulatedProfile(name, null, "managedGooglePlayAccountsEnterprise", null, administrators);
        }
        String domainType = adminEmail == null ? "typeDomain" : "typeTeam";
        return new SimulatedProfile(name, domain, MANAGED_DOMAIN, domainType, administrators);
    }

    public SimulatedProfile renamed(String name) {
        return new SimulatedProfile(name, primaryDomain, enterpriseType, managedGoogleDomainType, administrators);
    }

    /** The enterprise as a managed Google domain that its admin has verified. */
    public SimulatedProfile upgradedTo(String domain) {
        return new SimulatedProfile(name, domain, MANAGED_DOMAIN, "typeDomain", administrators);
    }

    public SimulatedProfile administeredBy(List<String> emails) {
        return new SimulatedProfile(name, primaryDomain, enterpriseType, managedGoogleDomainType, List.copyOf(emails));
    }
}
