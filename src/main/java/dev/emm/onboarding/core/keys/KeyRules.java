package dev.emm.onboarding.core.keys;

import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.ADOPT;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.ASK;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.DISABLED;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.KEEP;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.MOVE;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.NONE;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.READ_MORE;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.REPORT;
import static dev.emm.onboarding.core.keys.KeyAction.ActionKind.WAIT;
import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.keys.KeyFacts.Bound;
import dev.emm.onboarding.core.keys.KeyFacts.Candidate;
import dev.emm.onboarding.core.keys.KeyFacts.Place;
import dev.emm.onboarding.core.keys.KeyFacts.Role;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.KeyFacts.Unread;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Which key an enterprise should use. This is the only place that decides it, and it does no I/O: if a rule needs a fact
 * that has not been gathered, the result asks for it. The first rule that applies gives the result.
 */
public final class KeyRules {

    private static final List<Function<KeyFacts, Optional<KeyAction>>> RULES = List.of(
            KeyRules::callerAdopts,
            KeyRules::recoverFindsNewerKey,
            KeyRules::versionIsDisabled,
            KeyRules::recordedKeyHasMoved,
            KeyRules::recordedKeyServes,
            KeyRules::anotherKeyIsAuthorized,
            KeyRules::personShouldLook);

    private KeyRules() {}

    public static KeyAction decide(KeyFacts facts) {
        for (var rule : RULES) {
            Optional<KeyAction> action = rule.apply(facts);
            if (action.isPresent()) {
                return action.get();
            }
        }
        return KeyAction.of(NONE);
    }

    /** Asks only about the recorded key. */
    static KeyAction findRecordedKeysState(KeyFacts facts) {
        return Optional.ofNullable(facts.recorded())
                .flatMap(key -> unanswered(key, List.of(key)))
                .orElse(KeyAction.of(NONE));
    }

    /** Finds an authorized key that shows the record to be out of date. Nothing may unenrol over it unasked. */
    public static KeyAction findNewerKey(KeyFacts facts) {
        return newerKey(inSecret(facts), REPORT, key -> !key.held()).orElse(KeyAction.of(NONE));
    }

    /** Finds any authorized key in the secret. */
    public static KeyAction findAuthorizedKey(KeyFacts facts) {
        return first(inSecret(facts), key -> key.role() != Role.RETIRED, Candidate::isAuthorized, REPORT)
                .orElse(KeyAction.of(NONE));
    }

    /** The caller's word lifts every bar but a disabled version, for which the mirror never stands in. */
    private static Optional<KeyAction> callerAdopts(KeyFacts facts) {
        if (!facts.trigger().isCallers()) {
            return Optional.empty();
        }
        boolean disabled = isDisabled(facts);
        KeyFacts offered = disabled ? inSecret(facts) : facts;
        Predicate<Candidate> serves =
                facts.trigger() == Trigger.BOUND_ADOPTION ? Candidate::isAuthorized : Candidate::isValid;
        return first(offered, key -> true, serves.and(Candidate::expectedAccount), ADOPT)
                .or(() -> recordedKeyHasMoved(offered))
                .or(() -> Optional.of(KeyAction.of(disabled ? DISABLED : NONE)));
    }

    /**
     * Running work finishes with the key that it has stored. An offboarding yields only to a key that came after it. And a
     * copy of the recorded key on top shows that an import was given up, so another account's key below it does not count
     * while that copy is authorized.
     */
    private static Optional<KeyAction> recoverFindsNewerKey(KeyFacts facts) {
        boolean offboarded = facts.record().offboarded();
        if (facts.trigger() != Trigger.RECOVER
                || facts.newestDisabled()
                || (facts.record().working() && !offboarded)) {
            return Optional.empty();
        }
        Optional<Candidate> copyOnTop =
                facts.keys().stream().findFirst().filter(key -> facts.buried() && key.role() == Role.RECORDED);
        boolean anyAccount = copyOnTop.filter(Candidate::isAuthorized).isEmpty();
        return copyOnTop
                .flatMap(copy -> unanswered(copy, List.of(copy)))
                .or(() -> newerKey(
                        facts, ADOPT, key -> !(offboarded && key.held()) && (anyAccount || key.expectedAccount())));
    }

    private static Optional<KeyAction> versionIsDisabled(KeyFacts facts) {
        return isDisabled(facts) ? Optional.of(KeyAction.of(DISABLED)) : Optional.empty();
    }

    private static Optional<KeyAction> recordedKeyHasMoved(KeyFacts facts) {
        if (facts.place() != Place.LEFT || facts.record().offboarded()) {
            return Optional.empty();
        }
        return first(facts, key -> key.role() == Role.RECORDED, Candidate::isValid, MOVE);
    }

    /** Nobody knows whether Google authorizes a bound account. So a refusal counts only if the account was authorized before. */
    private static Optional<KeyAction> recordedKeyServes(KeyFacts facts) {
        Candidate key = facts.recorded();
        if (key == null) {
            return Optional.empty();
        }
        KeyFacts.RecordFacts record = facts.record();
        boolean mustBeAuthorized = record.bound() != Bound.NO && (record.seenAuthorized() || record.inDoubt());
        return unanswered(key, List.of(key))
                .or(() -> key.isAuthorized() || (key.isValid() && !mustBeAuthorized)
                        ? Optional.of(KeyAction.of(forServingKey(facts, key), key))
                        : Optional.empty());
    }

    /** The record's own key serves. This decides whether the record's state can stay too. */
    private static KeyAction.ActionKind forServingKey(KeyFacts facts, Candidate key) {
        KeyFacts.RecordFacts record = facts.record();
        if (record.working()) {
            return KEEP;
        }
        if (facts.trigger() == Trigger.NEW_ENROLLMENT) {
            // An account that Google has minted ends with its enrolment. If it has lived on, so has its binding.
            boolean stillBound =
                    key.isAuthorized() ? record.bound() != Bound.NO : record.bound() == Bound.YES && record.minted();
            if (record.bound() == Bound.YES && !stillBound) {
                return REPORT;
            }
            if (record.offboarded()) {
                return stillBound ? ADOPT : NONE;
            }
        }
        if (!key.isAuthorized()) {
            return KEEP;
        }
        if (record.offboarded() || record.bound() == Bound.NO) {
            return facts.trigger() == Trigger.RECOVER ? REPORT : KEEP;
        }
        return record.bound() == Bound.PERHAPS ? ADOPT : KEEP;
    }

    /**
     * An account that was never set may be authorized too. So another account takes over only if Google shows that the
     * recorded one is no longer bound, which a dead key alone does not show.
     */
    private static Optional<KeyAction> anotherKeyIsAuthorized(KeyFacts facts) {
        KeyFacts.RecordFacts record = facts.record();
        if (record.offboarded() || (record.working() && record.bound() != Bound.YES)) {
            return Optional.empty();
        }
        boolean anyAccount =
                facts.place() == Place.NO_KEY || facts.recordedState().isValid();
        boolean accountGone = facts.recordedState() == KeyState.ACCOUNT_GONE
                || facts.keys().stream()
                        .anyMatch(key -> key.role() == Role.RECORDED && key.state() == KeyState.ACCOUNT_GONE);
        // Starting over loses no key, so a new enrolment need not wait for the mirror.
        boolean startsOver = facts.trigger() == Trigger.NEW_ENROLLMENT && facts.place() == Place.IN_PLACE;
        return first(
                startsOver ? inSecret(facts) : facts,
                key -> key.role() == Role.OTHER,
                key -> key.isAuthorized() && (anyAccount || key.expectedAccount() || (accountGone && key.newer())),
                ADOPT);
    }

    private static Optional<KeyAction> personShouldLook(KeyFacts facts) {
        KeyFacts.RecordFacts record = facts.record();
        if (facts.trigger() == Trigger.NEW_ENROLLMENT) {
            boolean unclear =
                    record.bound() == Bound.YES && facts.recordedState().isValid() && !record.seenAuthorized();
            return unclear ? Optional.of(KeyAction.of(REPORT, requireNonNull(facts.recorded()))) : Optional.empty();
        }
        if (facts.trigger() != Trigger.RECOVER || record.working()) {
            return Optional.empty();
        }
        return first(
                inSecret(facts),
                key -> key.role() == Role.OTHER,
                key -> key.isAuthorized() || (key.newer() && key.isValid()),
                REPORT);
    }

    private static boolean isDisabled(KeyFacts facts) {
        return facts.place() == Place.DISABLED || (facts.place() == Place.NO_KEY && facts.newestDisabled());
    }

    private static Optional<KeyAction> newerKey(
            KeyFacts facts, KeyAction.ActionKind kind, Predicate<Candidate> eligible) {
        boolean hasItsPlace = facts.place() == Place.IN_PLACE || facts.place() == Place.DISABLED;
        if (hasItsPlace && !facts.buried()) {
            return Optional.empty();
        }
        return first(
                hasItsPlace ? inSecret(facts) : facts,
                eligible.and(key -> key.role() == Role.OTHER && key.newer()),
                Candidate::isAuthorized,
                kind);
    }

    /** The action for the first eligible key that is accepted, or for whatever must be known before that can be told. */
    private static Optional<KeyAction> first(
            KeyFacts facts, Predicate<Candidate> eligible, Predicate<Candidate> accepted, KeyAction.ActionKind kind) {
        List<Candidate> keys = facts.keys().stream().filter(eligible).toList();
        for (Candidate key : keys) {
            Optional<KeyAction> action = unanswered(key, keys)
                    .or(() -> Optional.of(key).filter(accepted).map(it -> KeyAction.of(kind, it)));
            if (action.isPresent()) {
                return action;
            }
        }
        return facts.unread() == Unread.NOTHING ? Optional.empty() : Optional.of(KeyAction.of(READ_MORE));
    }

    private static Optional<KeyAction> unanswered(Candidate key, List<Candidate> among) {
        return switch (key.state()) {
            case NOT_ASKED ->
                Optional.of(new KeyAction(
                        ASK,
                        among.stream()
                                .filter(it -> it.state() == KeyState.NOT_ASKED)
                                .toList()));
            case UNKNOWN -> Optional.of(KeyAction.of(WAIT, key));
            default -> Optional.empty();
        };
    }

    /** The same facts, as if there were no mirror. */
    private static KeyFacts inSecret(KeyFacts facts) {
        return new KeyFacts(
                facts.trigger(),
                facts.record(),
                facts.place(),
                facts.recorded(),
                facts.buried(),
                facts.newestDisabled(),
                facts.keys().stream().filter(key -> !key.inMirror()).toList(),
                facts.unread() == Unread.MIRROR ? Unread.NOTHING : facts.unread());
    }
}
