package dev.emm.onboarding.sandbox.google.secretmanager;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Judges every call that destroys or disables a version, by what Google holds at that moment. A bound enterprise never
 * loses its last live key, and a scheduled destruction is never cancelled by disabling. The call is carried out all the
 * same, as Google would.
 */
public final class CustodyMonitor {

    /** What a call must not do. */
    public enum Offence {
        DESTROYED_LAST_LIVE_KEY,
        DISABLED_LAST_LIVE_KEY,
        CANCELLED_DESTRUCTION
    }

    /** A call that committed an offence, or would have but for a fault. */
    public record Breach(String enterpriseId, int version, Offence offence) {}

    private final SimulatedPlayEmm playEmm;
    private final SimulatedAccounts accounts;
    private final SimulatedSecretManager secrets;
    private final Set<String> forced = ConcurrentHashMap.newKeySet();
    private final Set<Breach> breaches = new CopyOnWriteArraySet<>();

    public CustodyMonitor(SimulatedPlayEmm playEmm, SimulatedAccounts accounts, SimulatedSecretManager secrets) {
        this.playEmm = playEmm;
        this.accounts = accounts;
        this.secrets = secrets;
    }

    /** Declares an offboarding with {@code force}, which may disable the last live key but not destroy it. */
    public void expectForce(String enterpriseId) {
        forced.add(enterpriseId);
    }

    /** Ends what {@link #expectForce} allowed. */
    public void endForce(String enterpriseId) {
        forced.remove(enterpriseId);
    }

    public boolean expectsForce(String enterpriseId) {
        return forced.contains(enterpriseId);
    }

    public List<Breach> breaches() {
        return List.copyOf(breaches);
    }

    public List<Breach> breachesOf(String enterpriseId) {
        return breaches.stream()
                .filter(breach -> breach.enterpriseId().equals(enterpriseId))
                .toList();
    }

    /** The versions, in any state, that hold a live key of the account that is set; none if no account is. */
    public List<StoredVersion> versionsWithBoundKey(String enterpriseId) {
        String bound = playEmm.enterprise(enterpriseId).accountSet();
        return secrets.versionsOf(enterpriseId).stream()
                .filter(version -> bound != null
                        && accounts.identify(version.bytes())
                                .filter(key -> key.live() && key.accountEmail().equals(bound))
                                .isPresent())
                .toList();
    }

    /** Judges a destroy or a disable of the version with this number or alias. */
    public void judge(Method method, @Nullable String enterpriseId, String versionId) {
        if (enterpriseId == null) {
            return;
        }
        List<StoredVersion> versions = secrets.versionsOf(enterpriseId);
        String number = versionId.equals("latest") ? Integer.toString(versions.size()) : versionId;
        versions.stream()
                .filter(version -> Integer.toString(version.number()).equals(number))
                .findFirst()
                .flatMap(target -> offence(method, enterpriseId, target)
                        .map(offence -> new Breach(enterpriseId, target.number(), offence)))
                .ifPresent(breaches::add);
    }

    private Optional<Offence> offence(Method method, String enterpriseId, StoredVersion target) {
        if (method == Method.DISABLE_VERSION && target.destroyAt() != null) {
            return Optional.of(Offence.CANCELLED_DESTRUCTION);
        }
        List<StoredVersion> live = versionsWithBoundKey(enterpriseId);
        boolean lastEnabled = isOnly(target, live, StoredVersion::isEnabled);
        if (method == Method.DESTROY_VERSION && (lastEnabled || isOnly(target, live, StoredVersion::isKept))) {
            return Optional.of(Offence.DESTROYED_LAST_LIVE_KEY);
        }
        return lastEnabled && !expectsForce(enterpriseId)
                ? Optional.of(Offence.DISABLED_LAST_LIVE_KEY)
                : Optional.empty();
    }

    private static boolean isOnly(StoredVersion target, List<StoredVersion> among, Predicate<StoredVersion> test) {
        return among.stream().filter(test).map(StoredVersion::number).toList().equals(List.of(target.number()));
    }
}
