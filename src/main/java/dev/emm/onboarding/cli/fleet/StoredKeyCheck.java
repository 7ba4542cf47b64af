package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.ServiceReply;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import java.util.Optional;
import java.util.Set;

/**
 * Finds out whether an enterprise's stored key is authorized now. Its {@code health} may be days old, and an access token
 * may come from a cache, so this has the service read the key and take it to Google again.
 */
final class StoredKeyCheck {

    private static final Set<String> DEAD = Set.of("REJECTED", "SECRET_MISSING");

    private final EnterpriseApi api;
    private volatile boolean mayCheckHealth = true;

    StoredKeyCheck(EnterpriseApi api) {
        this.api = api;
    }

    /**
     * Returns empty if the enterprise needs a key, and a failure if the service cannot tell.
     *
     * @param known the answer to a read of the enterprise
     * @param ifAuthorized what the entry then counts as
     */
    Optional<EntryResult> check(String id, ServiceReply known, EntryStatus ifAuthorized) throws InterruptedException {
        if (!known.isBoundWithKey()) {
            boolean answered = known.isSuccess() || known.isProblem("enterprise-not-found");
            return answered ? Optional.empty() : Optional.of(EntryResult.refused(known));
        }
        if (mayCheckHealth) {
            ServiceReply checked = api.checkHealth(id);
            String health = checked.isBoundWithKey() ? checked.text("/health/status") : "";
            if (health.equals("OK")) {
                return Optional.of(EntryResult.stored(ifAuthorized, checked));
            }
            if (DEAD.contains(health)) {
                return Optional.empty();
            }
            if (checked.isProblem("forbidden")) {
                mayCheckHealth = false;
            }
        }
        ServiceReply probe = probe(id, known);
        if (probe.isRetryable() || probe.status() >= 500) {
            return Optional.of(EntryResult.refused(probe));
        }
        return probe.isSuccess() ? Optional.of(EntryResult.stored(ifAuthorized, known)) : Optional.empty();
    }

    /**
     * For a caller without the permission {@code write}, and where a health check cannot tell. To list the account's keys,
     * the service wins a fresh token with the stored key, and Google lists them only for the bound account. If Google
     * refuses the list, the key is valid, and a trial adoption shows whether its account is authorized.
     */
    private ServiceReply probe(String id, ServiceReply known) throws InterruptedException {
        ServiceReply keys = api.listKeys(id);
        return keys.isProblem("google-refused") ? api.validateAdoption(id, known.text("/serviceAccount/email")) : keys;
    }
}
