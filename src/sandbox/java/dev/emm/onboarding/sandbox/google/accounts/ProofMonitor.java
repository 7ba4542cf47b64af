package dev.emm.onboarding.sandbox.google.accounts;

import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Watches, from Google's side, whether each {@code setAccount} was earned: a live key of its account was read from Secret
 * Manager by version number and then won a token, both since the enterprise's previous {@code setAccount} arrived. Only
 * replies that were sent whole count.
 */
public final class ProofMonitor {

    /**
     * A {@code setAccount} that arrived, whether or not it then acted.
     *
     * @param ownProofAt the account's newest proof that no other {@code setAccount} has used. A request that was overtaken
     *     on its way has one, though it is not {@code proved}.
     */
    public record SetAccount(RecordedCall call, String accountEmail, boolean proved, Optional<Instant> ownProofAt) {}

    private final SimulatedAccounts accounts;
    private final Map<String, List<SetAccount>> arrivals = new HashMap<>();
    private final Set<String> readSinceLastToken = new HashSet<>();
    private final Map<String, Deque<Instant>> unusedProofsByKey = new HashMap<>();

    // Moments on a logical clock, since two events can share an instant.
    private final Map<String, Long> lastReadByKey = new HashMap<>();
    private final Map<String, Long> provedReadByKey = new HashMap<>();
    private final Map<String, Long> lastArrivalByEnterprise = new HashMap<>();
    private long clock;

    public ProofMonitor(SimulatedAccounts accounts) {
        this.accounts = accounts;
    }

    public synchronized List<SetAccount> of(String enterpriseId) {
        return List.copyOf(arrivals.getOrDefault(enterpriseId, List.of()));
    }

    /** Every {@code setAccount}, of any enterprise, that came without its proof. */
    public synchronized List<SetAccount> unproved() {
        return arrivals.values().stream()
                .flatMap(List::stream)
                .filter(arrival -> !arrival.proved())
                .toList();
    }

    public synchronized boolean hasWonAToken(String keyId) {
        return provedReadByKey.containsKey(keyId);
    }

    public synchronized void keyRead(String keyId) {
        lastReadByKey.put(keyId, ++clock);
        readSinceLastToken.add(keyId);
    }

    public synchronized void tokenWon(String keyId) {
        provedReadByKey.put(keyId, lastReadByKey.getOrDefault(keyId, 0L));
        if (readSinceLastToken.remove(keyId)) {
            unusedProofsByKey
                    .computeIfAbsent(keyId, first -> new ArrayDeque<>())
                    .push(Instant.now());
        }
    }

    public synchronized void setAccountArrived(RecordedCall call, String enterpriseId, String email) {
        long previous = lastArrivalByEnterprise.getOrDefault(enterpriseId, 0L);
        boolean proved =
                accounts.liveKeyIds(email).stream().anyMatch(key -> provedReadByKey.getOrDefault(key, 0L) > previous);
        lastArrivalByEnterprise.put(enterpriseId, ++clock);
        arrivals.computeIfAbsent(enterpriseId, first -> new ArrayList<>())
                .add(new SetAccount(call, email, proved, useNewestProof(email)));
    }

    private Optional<Instant> useNewestProof(String email) {
        return accounts.liveKeyIds(email).stream()
                .flatMap(key -> Stream.ofNullable(unusedProofsByKey.get(key)))
                .filter(proofs -> !proofs.isEmpty())
                .max(Comparator.comparing(Deque::getFirst))
                .map(Deque::pop);
    }
}
