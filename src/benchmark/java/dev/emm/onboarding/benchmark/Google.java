package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.sandbox.google.calls.Incident;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** What the benchmark asks of the simulator, which runs in another process. No two methods share a name. */
interface Google {

    /**
     * What Google saw of one enterprise.
     *
     * @param calls how many calls concerned it
     * @param keyWorksFrom when its newest key began to win tokens
     */
    record Seen(String id, int calls, int tokenExchanges, int keysMinted, boolean bound, Instant keyWorksFrom) {}

    /** The settings that point a service at the simulator and at the issuer. */
    Map<String, String> settings();

    String callerToken();

    /** An access token of the master account, for the baseline. */
    String masterToken();

    /** Draws so many keys, after which a new one seldom waits for a prime. */
    void warmKeys(int count);

    /** Makes enterprises whose keys will work after delays spread evenly between the two, and gives their ids. */
    List<String> newEnterprises(int count, Duration shortestKeyDelay, Duration longestKeyDelay);

    /** Gives the bodies of so many requests to enrol, each with a domain of its own and an unused token. */
    List<String> newEnrollments(int count);

    void setIncident(List<String> ids, Incident incident);

    /**
     * The enterprise's calls since then, as the waits that they cause one after another. Calls that arrive within one
     * latency of each other overlap, and share an entry.
     */
    List<String> callsInARow(String id, Instant since, Instant until);

    void activateKeys(List<String> ids);

    void setLatency(Duration latency);

    /** 0 lifts the quota. */
    void setWriteQuota(int perMinute);

    int quotaRefusals();

    /** Secret Manager's default quotas for writes, reads and accesses. */
    void setDefaultQuotas();

    /** Makes enterprises as a lost database leaves them: bound, with their keys in the service's secrets. */
    void newBoundEnterprises(int count);

    /** Leaves each of the bound enterprises without tokens, in each of the ways that there are in turn. */
    void breakAll(List<String> ids);

    List<Seen> seen(List<String> ids);

    /** The promises that are broken for any enterprise in this database. */
    List<String> broken(String jdbcUrl);

    List<String> brokenFor(String jdbcUrl, String id);
}
