package dev.emm.onboarding.sandbox.google.playemm;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import org.jspecify.annotations.Nullable;

/**
 * An enterprise as Google has it.
 *
 * @param adminEmail present if it came by a sign-up, which also keeps it out of lists
 * @param serviceAccount the account that Google made for it
 * @param accountSet the account that {@code setAccount} bound
 * @param keysMinted how many keys Play EMM has minted for it, over all its enrolments
 */
public record SimulatedEnterprise(
        String id,
        @JsonUnwrapped SimulatedProfile profile,
        @Nullable String adminEmail,
        boolean enrolled,
        @Nullable String serviceAccount,
        @Nullable String accountSet,
        int keysMinted) {

    public String name() {
        return profile.name();
    }

    public @Nullable String primaryDomain() {
        return profile.primaryDomain();
    }

    SimulatedEnterprise withProfile(SimulatedProfile profile) {
        return new SimulatedEnterprise(id, profile, adminEmail, enrolled, serviceAccount, accountSet, keysMinted);
    }

    SimulatedEnterprise withAccounts(@Nullable String serviceAccount, @Nullable String accountSet) {
        return new SimulatedEnterprise(id, profile, adminEmail, enrolled, serviceAccount, accountSet, keysMinted);
    }

    SimulatedEnterprise withEnrolled(boolean enrolled) {
        return new SimulatedEnterprise(id, profile, adminEmail, enrolled, serviceAccount, accountSet, keysMinted);
    }

    SimulatedEnterprise withAnotherKey() {
        return new SimulatedEnterprise(id, profile, adminEmail, enrolled, serviceAccount, accountSet, keysMinted + 1);
    }
}
