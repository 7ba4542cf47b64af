package dev.emm.onboarding.cli.fleet;

import java.util.Set;

/**
 * Finds out whether an enterprise's stored key serves now. Its {@code health} may be days old, and an access token may
 * come from a cache, so the service is made to read the key and take it to Google anew.
 */
final class StoredKeyCheck {

    enum KeyVerdict {
        SERVES,
        DOES_NOT_SERVE,
        UNKNOWN
    }

    /** @param reply the enterprise; or, if the verdict is unknown, the problem that keeps it so */
    record KeyFinding(KeyVerdict verdict, ServiceReply reply) {}

    private static final Set<String> DEAD = Set.of("REJECTED", "SECRET_MISSING");

    private final ServiceClient service;
    private volatile boolean mayCheckHealth = true;

    StoredKeyCheck(ServiceClient service) {
        this.service = service;
    }

    /** @param known the answer to a read of the enterprise */
    KeyFinding of(String id, ServiceReply known) throws InterruptedException {
        if (!known.isBoundWithKey()) {
            boolean answered = known.isSuccess() || known.isProblem("enterprise-not-found");
            return new KeyFinding(answered ? KeyVerdict.DOES_NOT_SERVE : KeyVerdict.UNKNOWN, known);
        }
        if (mayCheckHealth) {
            ServiceReply checked = service.checkHealth(id);
            String health = checked.text("/health/status");
            if (checked.isBoundWithKey() && (health.equals("OK") || DEAD.contains(health))) {
                return new KeyFinding(health.equals("OK") ? KeyVerdict.SERVES : KeyVerdict.DOES_NOT_SERVE, checked);
            }
            if (checked.isProblem("forbidden")) {
                mayCheckHealth = false;
            }
        }
        return byProbes(id, known);
    }

    /**
     * For a caller without the permission {@code write}, and where a health check cannot tell. Listing the account's keys
     * starts with a fresh token for the stored key, and Google lists them only for the bound account. Where it refuses
     * the list, the token has been won all the same, and what is left to show is that the account reads.
     */
    private KeyFinding byProbes(String id, ServiceReply known) throws InterruptedException {
        ServiceReply probe = service.listKeys(id);
        if (probe.isProblem("google-refused")) {
            probe = service.validateAdoption(id, known.text("/serviceAccount/email"));
        }
        if (probe.mayPass() || probe.status() >= 500) {
            return new KeyFinding(KeyVerdict.UNKNOWN, probe);
        }
        return new KeyFinding(probe.isSuccess() ? KeyVerdict.SERVES : KeyVerdict.DOES_NOT_SERVE, known);
    }
}
