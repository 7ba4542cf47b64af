package dev.emm.onboarding.testing;

import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.testing.Allowance.CROSSED_CALLS;
import static dev.emm.onboarding.testing.Allowance.FORCE;
import static dev.emm.onboarding.testing.Allowance.RESTORE;
import static dev.emm.onboarding.testing.Allowance.UNSEEN_CHANGE;

import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts.KnownKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What must hold of everything that the service has done to an enterprise, wherever that has led. */
final class HistoryRules extends Rules {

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

    private final Promises.Timing timing;

    HistoryRules(StoredRecord record, Holdings truth, Set<Allowance> allowances, Promises.Timing timing) {
        super(record, truth, allowances);
        this.timing = timing;
    }

    Set<String> check(boolean retentionHasPassed) {
        order();
        bindings();
        oneKey();
        custody(retentionHasPassed);
        adoptions();
        return breaches();
    }

    private void order() {
        String previous = null;
        for (StoredRecord.Event event : record.events()) {
            if (event.to() != null) {
                String step = event.from() + ">" + event.to();
                boolean marked = (event.type().equals("REENROLLED")
                                && event.to().equals("ENROLLED"))
                        || (event.type().equals("KEY_IMPORTED") && event.to().matches("KEY_STORED|BOUND"));
                boolean legal = marked || event.to().equals("UNENROLLING") || ORDINARY_STEPS.contains(step);
                require(
                        legal && Objects.equals(event.from(), previous),
                        "order: %s %s follows %s".formatted(event.type(), step, previous));
                previous = event.to();
            }
        }
        require(record.state().equals(previous), "order: no event leads to " + record.state());
    }

    private void bindings() {
        require(
                truth.google().proofs().of(truth.id()).stream().allMatch(this::wasEarned),
                "stranded: a setAccount had no fresh proof");
        require(
                !mintsAfterBinding() || allowsAny(RESTORE, FORCE, CROSSED_CALLS),
                "stranded: getServiceAccount followed setAccount");
    }

    /** Google counts only the proof of a key that still lives when {@code setAccount} arrives. */
    private boolean wasEarned(ProofMonitor.SetAccount binding) {
        Instant earliest = binding.call().arrivedAt().minus(timing.oldestProof());
        boolean keyMayHaveEnded = allowsAny(CROSSED_CALLS, UNSEEN_CHANGE)
                && truth.google().accounts().keysOf(truth.id()).stream()
                        .anyMatch(key -> !key.live() && key.accountEmail().equals(binding.accountEmail()));
        return binding.proved()
                || binding.ownProofAt().filter(earliest::isBefore).isPresent()
                || keyMayHaveEnded;
    }

    /** Only a new enrolment at Google makes it right to ask for a key again. */
    private boolean mintsAfterBinding() {
        boolean bound = false;
        for (RecordedCall call : truth.calls()) {
            if (bound && call.method() == GET_SERVICE_ACCOUNT) {
                return true;
            }
            if (call.acted() && BEGIN_OR_END_BINDING.contains(call.method())) {
                bound = call.method() == SET_ACCOUNT;
            }
        }
        return false;
    }

    /** A key may be minted again for one intent only after a loss, which is always followed by a quiet period. */
    private void oneKey() {
        List<Instant> mints = truth.calls(GET_SERVICE_ACCOUNT).stream()
                .filter(RecordedCall::acted)
                .map(RecordedCall::arrivedAt)
                .filter(record.createdAt()::isBefore)
                .toList();
        long intents = record.events().stream()
                .filter(event -> event.type().equals("KEY_REQUESTED"))
                .count();
        long hasty = IntStream.range(0, mints.size())
                .filter(i -> i == 0
                        || timing.sentAt()
                                .apply(mints.get(i - 1))
                                .plus(timing.quiet())
                                .isAfter(mints.get(i)))
                .count();
        require(hasty <= intents || allowsAny(RESTORE), "one key: keys were minted with no quiet period between");
    }

    private void custody(boolean retentionHasPassed) {
        require(!SECRET.matcher(record.everything()).find(), "custody: its row holds a secret");
        require(
                retentionHasPassed || truth.calls(DESTROY_VERSION).isEmpty(),
                "doubt: a version was destroyed before the retention had passed");
        boolean ended = truth.hasConfirmedAnEnd();
        require(
                wasForced() || ended || truth.calls(DISABLE_VERSION).isEmpty(),
                "doubt: a version was disabled with no deliberate end");

        List<StoredVersion> live = truth.versionsWithBoundKey();
        require(
                ended || live.stream().allMatch(StoredVersion::isKept),
                "doubt: a live key of the bound account is destroyed");
        // An admin's account outlives a confirmed end, which has disabled its keys, and can be bound again.
        boolean boundAgain = ended && live.stream().anyMatch(StoredVersion::isEnabled);
        require(
                wasForced()
                        || boundAgain
                        || live.stream().filter(StoredVersion::isKept).allMatch(StoredVersion::isEnabled),
                "doubt: a live key of the bound account is disabled");
    }

    private void adoptions() {
        KeySuccession succession = new KeySuccession(record, truth);
        for (KeySuccession.Adoption adoption : succession.adoptions()) {
            require(!adoption.wasRotatedOut(), "adoption: it undid a rotation");
            require(!adoption.undidAnOffboarding(), "adoption: it undid an offboarding");
            require(
                    !"BOUND".equals(adoption.event().to())
                            || wasBound(adoption.key(), adoption.event().at())
                            || truth.trait(Trait.UNSET_ACCOUNT_READS),
                    "adoption: it recorded an unbound account as bound");
        }
    }

    /** An answer is as old as Google's lag and the time that it took to come. */
    private boolean wasBound(KnownKey key, Instant at) {
        Instant asked = at.minus(truth.trait(Trait.BINDING_LAG)).minus(timing.quiet());
        return truth.google().playEmm().accountsSet(truth.id(), asked, at).contains(key.accountEmail());
    }
}
