package dev.emm.onboarding.testing;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The one checker of the six promises, for written histories, the explorer and the soak. It believes nothing that the
 * service says: it reads the simulator's and the database's real state, and names each breach.
 */
public final class Promises {

    /**
     * @param oldestProof how long before its {@code setAccount} a proof may lie, if another has come between
     * @param sentAt when a call that arrived at some time was sent, which is when the quiet period after it may start
     */
    record Timing(Duration quiet, Duration oldestProof, UnaryOperator<Instant> sentAt) {}

    private final SimulatedGoogle google;
    private final Postgres database;
    private final Timing timing;
    private final Set<Allowance> allowances;

    /** Takes the service's {@code timeout} plus {@code settle}, which is its quiet period. */
    public Promises(SimulatedGoogle google, Postgres database, Duration quiet) {
        this(
                google,
                database,
                new Timing(quiet, Duration.ZERO, UnaryOperator.identity()),
                Set.of(Allowance.UNUSED_PKCS12));
    }

    private Promises(SimulatedGoogle google, Postgres database, Timing timing, Set<Allowance> allowances) {
        this.google = google;
        this.database = database;
        this.timing = timing;
        this.allowances = allowances;
    }

    /**
     * For runs that freeze replicas. A {@code setAccount} that is frozen on its way out arrives after its successor's. It
     * still needs a proof of its own, from no earlier than its lease and the quiet period before.
     */
    public Promises withFrozenLeasesOf(Duration lease, UnaryOperator<Instant> sentAt) {
        return new Promises(
                google, database, new Timing(timing.quiet(), lease.plus(timing.quiet()), sentAt), allowances);
    }

    /** The same checker, with these allowances and no others. */
    public Promises allowing(Set<Allowance> allowed) {
        return new Promises(google, database, timing, allowed);
    }

    /** For an enterprise whose work has ended or blocked. */
    public List<String> brokenFor(String id) {
        if (StoredRecord.find(database, id).isEmpty()) {
            return List.of(id + " is not recorded");
        }
        return broken(Retention.of(database, id), () -> StoredRecord.find(database, id).stream());
    }

    /** For every recorded enterprise. */
    public List<String> broken() {
        return broken(Retention.ofAll(database), () -> StoredRecord.all(database));
    }

    /** What has been done to its keys, which counts even if the record is lost. */
    public Set<String> lostKeys(String id) {
        var truth = new Holdings(google, id);
        Set<String> breaches = new TreeSet<>();
        google.custody().breachesOf(id).forEach(breach -> breaches.add("stranded: " + breach.offence()));
        // An enterprise that another system bound, and whose key never came here, has no key to lose.
        boolean hadAKey = truth.isBoundByService()
                || truth.versions().stream()
                        .flatMap(version -> truth.keyIn(version).stream())
                        .anyMatch(key -> truth.isSet(key.accountEmail()));
        if (hadAKey
                && !allowances.contains(Allowance.ERASURE)
                && truth.versionsWithBoundKey().stream().noneMatch(StoredVersion::isKept)) {
            breaches.add("stranded: bound, and no version holds a live key of the account");
        }
        return breaches;
    }

    public Set<String> inHistory(StoredRecord record) {
        return new HistoryRules(record, new Holdings(google, record.id()), allowances, timing)
                .check(Retention.hasPassed(database, record.id()));
    }

    public Set<String> atRest(StoredRecord record) {
        return rulesFor(record).atRest();
    }

    public Set<String> afterHealthCheck(StoredRecord record) {
        return rulesFor(record).afterHealthCheck();
    }

    public Set<String> afterRecovery(StoredRecord record) {
        return rulesFor(record).afterRecovery();
    }

    public Set<String> afterReaping(StoredRecord record) {
        return rulesFor(record).afterReaping();
    }

    /** A version may wait for the reaper. If nothing else is wrong, the retention passes, and then none may. */
    private List<String> broken(Retention retention, Supplier<Stream<StoredRecord>> records) {
        List<StoredRecord> before = records.get().toList();
        List<String> certain = named(before, this::beforeReaping);
        if (!certain.isEmpty() || named(before, this::afterReaping).isEmpty()) {
            return certain;
        }
        retention.passes();
        List<StoredRecord> after = records.get().toList();
        return Stream.concat(named(after, this::beforeReaping).stream(), named(after, this::afterReaping).stream())
                .toList();
    }

    private Set<String> beforeReaping(StoredRecord record) {
        Set<String> breaches = lostKeys(record.id());
        breaches.addAll(inHistory(record));
        breaches.addAll(atRest(record));
        if (record.isRunning()) {
            breaches.add("stuck: its work has not finished");
        }
        return breaches;
    }

    private static List<String> named(List<StoredRecord> records, Function<StoredRecord, Set<String>> rules) {
        return records.stream()
                .flatMap(record -> rules.apply(record).stream().map(breach -> breach + " (" + record.id() + ")"))
                .toList();
    }

    private RecordRules rulesFor(StoredRecord record) {
        return new RecordRules(record, new Holdings(google, record.id()), allowances);
    }
}
