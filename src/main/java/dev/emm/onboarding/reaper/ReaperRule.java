package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyState;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** What may be destroyed, and when. A bound enterprise's key may be irreplaceable, so this decides from facts alone. */
final class ReaperRule {

    enum Verdict {
        DESTROY,
        /** Google's answer speaks against destroying it. A later one may differ. */
        KEEP,
        /** No answer. */
        UNKNOWN,
        /** It stays, whatever Google says, until the record changes. */
        EXEMPT,
        GONE
    }

    private ReaperRule() {}

    /** The current version stays, and so does {@code latest}, while the enterprise goes on. */
    static boolean isInUse(Enterprise enterprise, SecretVersion version, int newest) {
        ServiceAccount current = enterprise.account();
        return enterprise.state() != State.UNENROLLED
                && (version.number() == newest
                        || (current != null && current.secretVersion().equals(version)));
    }

    /**
     * For an enabled version whose account is known. A rejection counts only beside a valid key of the same account, since
     * in an incident Google rejects them all.
     *
     * @param master what the master account sees. It matters only if the current key is not valid.
     */
    static Verdict ofKey(KeyState key, KeyState current, boolean sameAccount, EnrollmentStatus master) {
        if (key == KeyState.UNKNOWN) {
            return Verdict.UNKNOWN;
        }
        if (key != KeyState.ACCOUNT_GONE && !(key == KeyState.REJECTED && sameAccount)) {
            return Verdict.KEEP;
        }
        if (current == KeyState.UNKNOWN) {
            return Verdict.UNKNOWN;
        }
        return current.isValid() ? Verdict.DESTROY : key == KeyState.ACCOUNT_GONE ? ofEnded(master) : Verdict.KEEP;
    }

    /** For a version that is dead if the enterprise has ended. A restored record may have missed the customer's return. */
    static Verdict ofEnded(EnrollmentStatus master) {
        return switch (master) {
            case ENROLLED, LISTED -> Verdict.KEEP;
            case UNKNOWN -> Verdict.UNKNOWN;
            case NOT_FOUND, REFUSED -> Verdict.DESTROY;
        };
    }

    /**
     * The candidates that a look need not ask about. A bound enterprise comes to rest after each rotation, and that must
     * not cost a call for every key that waits.
     */
    static List<DestructionCandidate> notDue(
            Enterprise enterprise, List<DestructionCandidate> candidates, Duration retention) {
        return candidates.stream()
                .filter(it -> enterprise.state() == State.BOUND
                        && !it.sent()
                        && it.nextLook(retention).isAfter(enterprise.readAt()))
                .filter(it -> it.fingerprint() != null
                        && it.version().number()
                                < enterprise.requireAccount().secretVersion().number())
                .toList();
    }

    /** The candidates after a look. A contrary answer ends the wait, and no answer leaves it as it is. */
    static List<DestructionCandidate> candidates(
            List<DestructionCandidate> before, List<Decision> decisions, Instant now, Duration retention) {
        return decisions.stream()
                .flatMap(decision -> {
                    Optional<DestructionCandidate> earlier = before.stream()
                            .filter(it -> it.version().equals(decision.version()))
                            .findFirst();
                    return switch (decision.verdict()) {
                        case DESTROY ->
                            Stream.of(earlier.filter(it -> Objects.equals(it.fingerprint(), decision.fingerprint()))
                                    .map(it -> it.deadAt(now, retention))
                                    .orElse(new DestructionCandidate(
                                            decision.version(),
                                            decision.fingerprint(),
                                            decision.keyId(),
                                            now,
                                            false,
                                            false)));
                        case UNKNOWN -> earlier.stream();
                        case GONE -> earlier.filter(DestructionCandidate::sent).stream();
                        case KEEP, EXEMPT -> Stream.empty();
                    };
                })
                .toList();
    }

    /** Whether a look that began at this time has found the candidate dead a whole retention after the first did. */
    static boolean isDue(DestructionCandidate candidate, Decision decision, Instant began, Duration retention) {
        return decision.verdict() == Verdict.DESTROY
                && !candidate.since().plus(retention).isAfter(began);
    }
}
