package dev.emm.onboarding.testing;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The one checker of the six promises. It believes nothing that the service says: it reads the simulator's and the
 * database's real state, once work has come to rest, and names each breach.
 */
public final class Promises {

    private static final Pattern SECRET = Pattern.compile("PRIVATE KEY|ya29\\.|MII[A-Za-z0-9+/]{40}");

    private static final Set<String> ORDINARY_STEPS = Set.of(
            "null>ENROLLED",
            "ENROLLED>KEY_REQUESTED",
            "KEY_REQUESTED>KEY_STORED",
            "KEY_REQUESTED>ENROLLED",
            "KEY_REQUESTED>KEY_VERIFIED",
            "KEY_STORED>KEY_VERIFIED",
            "KEY_STORED>KEY_REQUESTED",
            "KEY_VERIFIED>BINDING",
            "KEY_VERIFIED>KEY_REQUESTED",
            "BINDING>BOUND",
            "BINDING>KEY_VERIFIED",
            "UNENROLLING>UNENROLLED");

    private static final Set<Method> BEGIN_OR_END_BINDING = Set.of(Method.SET_ACCOUNT, Method.ENROLL, Method.UNENROLL);

    private static final String UNREAPED = "unreaped: ";
    private static final String RECORDS = """
            SELECT e.id, e.created_at, e.state, e.work_status, e.secret_version, e.account_email, e::text AS everything,
                (SELECT string_agg(type || ':' || coalesce(from_state, 'null') || '>' || to_state, ' ' ORDER BY id)
                 FROM event WHERE enterprise_id = e.id AND to_state IS NOT NULL) AS history
            FROM enterprise e
            """;

    private final SimulatedGoogle google;
    private final Postgres database;
    private final Duration quiet;
    private final Duration oldestProof;
    private final UnaryOperator<Instant> sentAt;

    /** Takes the service's {@code timeout} plus {@code settle}, which is its quiet period. */
    public Promises(SimulatedGoogle google, Postgres database, Duration quiet) {
        this(google, database, quiet, Duration.ZERO, UnaryOperator.identity());
    }

    private Promises(
            SimulatedGoogle google,
            Postgres database,
            Duration quiet,
            Duration oldestProof,
            UnaryOperator<Instant> sentAt) {
        this.google = google;
        this.database = database;
        this.quiet = quiet;
        this.oldestProof = oldestProof;
        this.sentAt = sentAt;
    }

    /**
     * For runs that freeze replicas. A {@code setAccount} that is frozen on its way out arrives after its successor's. It
     * still needs a proof of its own, from no earlier than its lease and the quiet period before.
     *
     * @param sentAt when a call that arrived at some time was sent, which is when the quiet period after it may start
     */
    public Promises withFrozenLeasesOf(Duration lease, UnaryOperator<Instant> sentAt) {
        return new Promises(google, database, quiet, lease.plus(quiet), sentAt);
    }

    public List<String> brokenFor(String id) {
        return afterReaping(Retention.of(database, id), () -> {
            List<Map<String, Object>> records = database.query(RECORDS + " WHERE e.id = ?", id);
            return records.isEmpty() ? List.of(id + " is not recorded") : check(records);
        });
    }

    /** For every recorded enterprise. */
    public List<String> broken() {
        return afterReaping(Retention.ofAll(database), () -> check(database.sql(RECORDS)));
    }

    /** A version may wait for the reaper. If nothing else is wrong, the retention passes, and then none may. */
    private static List<String> afterReaping(Retention retention, Supplier<List<String>> check) {
        List<String> breaches = check.get();
        List<String> certain =
                breaches.stream().filter(it -> !it.startsWith(UNREAPED)).toList();
        if (breaches.isEmpty() || !certain.isEmpty()) {
            return certain;
        }
        retention.passes();
        return check.get();
    }

    private List<String> check(List<Map<String, Object>> records) {
        return records.stream()
                .flatMap(row -> new Check(row).breaches().stream())
                .toList();
    }

    private final class Check {

        private final Map<String, Object> row;
        private final String id;
        private final String state;
        private final List<String> history;
        private final SimulatedEnterprise truth;
        private final List<StoredVersion> versions;
        private final List<RecordedCall> calls;
        private final List<String> breaches = new ArrayList<>();

        Check(Map<String, Object> row) {
            this.row = row;
            this.id = (String) row.get("id");
            this.state = (String) row.get("state");
            this.history = List.of(((String) row.get("history")).split(" "));
            this.truth = google.playEmm().enterprise(id);
            this.versions = google.secretManager().versionsOf(id);
            this.calls = google.calls().of(id);
        }

        List<String> breaches() {
            order();
            neverStranded();
            require(!SECRET.matcher((String) row.get("everything")).find(), "custody: its row holds a secret");
            oneKey();
            require(
                    Retention.hasPassed(database, id)
                            || calls.stream().noneMatch(it -> it.method() == Method.DESTROY_VERSION),
                    "doubt: a version was destroyed before the retention had passed");
            require(!"RUNNING".equals(row.get("work_status")), "stuck: its work has not finished");
            if (!"BLOCKED".equals(row.get("work_status"))) {
                atRest();
            }
            return breaches;
        }

        private void order() {
            String previous = "null";
            for (String event : history) {
                String[] parts = event.split("[:>]", -1);
                boolean marked = (parts[0].equals("REENROLLED") && parts[2].equals("ENROLLED"))
                        || (parts[0].equals("KEY_IMPORTED") && parts[2].matches("KEY_STORED|BOUND"));
                boolean legal =
                        marked || parts[2].equals("UNENROLLING") || ORDINARY_STEPS.contains(parts[1] + ">" + parts[2]);
                require(legal && parts[1].equals(previous), "order: " + event + " follows " + previous);
                previous = parts[2];
            }
            require(previous.equals(state), "order: no event leads to " + state);
        }

        private void neverStranded() {
            List<ProofMonitor.SetAccount> bindings = google.proofs().of(id);
            require(bindings.stream().allMatch(this::wasEarned), "stranded: a setAccount had no fresh proof");
            require(!mintsAfterBinding(), "stranded: getServiceAccount followed setAccount");
            google.custody()
                    .breachesOf(id)
                    .forEach(breach ->
                            require(false, "stranded: " + breach.offence() + ", version " + breach.version()));
            List<StoredVersion> live = google.custody().versionsWithBoundKey(id);
            boolean boundByService = bindings.stream()
                    .anyMatch(it -> it.call().acted() && it.accountEmail().equals(truth.accountSet()));
            // An enterprise that another system bound, and whose key never came here, has no key to lose.
            if (boundByService || !live.isEmpty()) {
                require(
                        live.stream().anyMatch(StoredVersion::isKept),
                        "stranded: bound, and no version holds a live key of the account");
            }
        }

        /** Only a new enrolment at Google makes it right to ask for a key again. */
        private boolean mintsAfterBinding() {
            boolean bound = false;
            for (RecordedCall call : calls) {
                if (bound && call.method() == Method.GET_SERVICE_ACCOUNT) {
                    return true;
                }
                if (call.acted() && BEGIN_OR_END_BINDING.contains(call.method())) {
                    bound = call.method() == Method.SET_ACCOUNT;
                }
            }
            return false;
        }

        private boolean wasEarned(ProofMonitor.SetAccount binding) {
            Instant earliest = binding.call().arrivedAt().minus(oldestProof);
            return binding.proved()
                    || binding.ownProofAt().filter(earliest::isBefore).isPresent();
        }

        /** A key may be minted again for one intent only after a loss, which is always followed by a quiet period. */
        private void oneKey() {
            List<Instant> mints = calls.stream()
                    .filter(call -> call.method() == Method.GET_SERVICE_ACCOUNT && call.acted())
                    .map(RecordedCall::arrivedAt)
                    .filter(((Timestamp) row.get("created_at")).toInstant()::isBefore)
                    .toList();
            long intents = history.stream()
                    .filter(event -> event.startsWith("KEY_REQUESTED:"))
                    .count();
            long unforced = IntStream.range(0, mints.size())
                    .filter(i -> i == 0
                            || Duration.between(sentAt.apply(mints.get(i - 1)), mints.get(i))
                                            .compareTo(quiet)
                                    < 0)
                    .count();
            require(unforced <= intents, "one key: " + mints.size() + " were minted with no quiet period between");
        }

        private void atRest() {
            require(!state.matches("KEY_REQUESTED|KEY_STORED|BINDING|UNENROLLING"), "stuck: at rest in " + state);
            if (state.equals("UNENROLLED")) {
                boolean forced = google.custody().expectsForce(id);
                require(forced || !truth.enrolled(), "doubt: unenrolled without Google's word");
                List<Boolean> successes = google.calls().of(id, Method.UNENROLL).stream()
                        .map(it -> it.outcome() == RecordedCall.Disposition.ANSWERED)
                        .toList();
                boolean confirmed = successes.contains(true);
                // A replica that dies with Google's success in its hands asks again, and can then only infer the end.
                boolean deliberate = forced || (confirmed && successes.get(successes.size() - 1));
                require(
                        !deliberate || versions.stream().noneMatch(StoredVersion::isEnabled),
                        "dead key: enabled after the end");
                require(
                        !deliberate || forced || versions.stream().noneMatch(StoredVersion::isKept),
                        UNREAPED + "a version has outlived a confirmed end");
                require(
                        forced || confirmed || calls.stream().noneMatch(it -> it.method() == Method.DISABLE_VERSION),
                        "doubt: a version was disabled, though the end was only inferred");
                require(
                        versions.stream().filter(StoredVersion::isEnabled).noneMatch(it -> isForTheReaper("", it)),
                        UNREAPED + "an enabled version holds the key of a deleted account");
            }
            if (state.matches("KEY_VERIFIED|BOUND")) {
                String account = (String) row.get("account_email");
                StoredVersion named = google.secretManager().version((String) row.get("secret_version"));
                StoredVersion latest = versions.get(versions.size() - 1);
                require(
                        state.equals("KEY_VERIFIED") || account.equals(truth.accountSet()),
                        "stranded: Google has another account");
                require(
                        named.isEnabled() && holdsLiveKeyOf(account, named),
                        "stranded: the named version has no live key");
                require(
                        latest.isEnabled() && latest.data().equals(named.data()),
                        "dead key: latest is not the named key");
                require(
                        versions.stream().filter(StoredVersion::isEnabled).noneMatch(it -> isForTheReaper(account, it)),
                        UNREAPED + "an enabled version holds a dead key");
            }
        }

        /** A PKCS#12 file names no account. Nobody knows whose one is that was stored, never recorded and never used. */
        private boolean isForTheReaper(String account, StoredVersion version) {
            return google.accounts()
                    .identify(version.bytes())
                    .filter(key -> !key.live())
                    .filter(key -> key.type() != IssuedKey.Type.PKCS12
                            || google.proofs().hasWonAToken(key.id()))
                    .filter(key -> key.accountEmail().equals(account)
                            || !google.accounts().exists(key.accountEmail()))
                    .isPresent();
        }

        private boolean holdsLiveKeyOf(String account, StoredVersion version) {
            return google.accounts()
                    .identify(version.bytes())
                    .filter(key -> key.live() && key.accountEmail().equals(account))
                    .isPresent();
        }

        private void require(boolean holds, String breach) {
            if (!holds) {
                breaches.add(breach + " (" + id + ")");
            }
        }
    }
}
