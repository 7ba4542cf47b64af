package dev.emm.onboarding.testing;

import dev.emm.onboarding.core.enterprise.BindingEvidence;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.google.KeyType;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Instant;
import java.util.UUID;

/** Records for tests of rules, made by the state machine's own transitions. No database is involved. */
public final class Records {

    public static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    public static final String MINTED = "esa@accounts.example";
    public static final String ADMINS = "admin@customer.example";
    public static final Origin CALLER = new Origin(new UUID(0, 1), "console", null);
    public static final Problem REFUSAL = ProblemType.GOOGLE_REFUSED.because("Google refused.");

    private Records() {}

    /** The key in this version. Its id is "k" and the version's number. */
    public static ServiceAccount key(String account, int version) {
        return new ServiceAccount(
                account,
                "k" + version,
                KeyType.GOOGLE_CREDENTIALS,
                version(version),
                NOW.plusSeconds(version),
                "print" + version);
    }

    public static SecretVersion version(int number) {
        return new SecretVersion("projects/p/secrets/s", number);
    }

    public static Enterprise enrolled() {
        return Enterprise.blank(new Profile(new EnterpriseId("LC01"), "Acme", "acme.example"), NOW);
    }

    public static Enterprise stored() {
        return enrolled().requestKey().result().storeKey(key(MINTED, 1)).result();
    }

    public static Enterprise verified() {
        return stored().verifyKey().result();
    }

    public static Enterprise binding() {
        return stored().beginBinding(key(MINTED, 1)).result();
    }

    /** Bound by the main job. */
    public static Enterprise bound() {
        return binding().bind(key(MINTED, 1), BindingEvidence.MINTED).result();
    }

    /** Bound to an admin's account, whose key is version 2. */
    public static Enterprise imported(BindingEvidence evidence) {
        return bound().importBoundKey(key(ADMINS, 2), evidence).result();
    }

    public static Enterprise working(Enterprise enterprise, Goal goal, Object progress) {
        return enterprise.update().start(CALLER, goal, progress).result();
    }

    public static Enterprise blocked(Enterprise enterprise, Goal goal, Object progress) {
        return working(enterprise, goal, progress).update().blocked(REFUSAL).result();
    }
}
