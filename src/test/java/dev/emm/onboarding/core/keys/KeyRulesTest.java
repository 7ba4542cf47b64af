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
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.emm.onboarding.core.keys.KeyFacts.Bound;
import dev.emm.onboarding.core.keys.KeyFacts.Candidate;
import dev.emm.onboarding.core.keys.KeyFacts.Place;
import dev.emm.onboarding.core.keys.KeyFacts.RecordFacts;
import dev.emm.onboarding.core.keys.KeyFacts.Role;
import dev.emm.onboarding.core.keys.KeyFacts.Trigger;
import dev.emm.onboarding.core.keys.KeyFacts.Unread;
import dev.emm.onboarding.testing.Records;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the decision over every combination of its facts, and holds each result against the limits that must never be passed. */
class KeyRulesTest {

    private static final List<Boolean> BOTH = List.of(false, true);

    private static final Map<String, BiPredicate<KeyFacts, KeyAction>> LIMITS = Map.ofEntries(
            Map.entry(
                    "the service takes no other key because it is merely valid",
                    (facts, action) -> !action.is(ADOPT)
                            || facts.trigger().isCallers()
                            || action.key().isAuthorized()
                            || action.key().equals(facts.recorded())),
            Map.entry(
                    "no key that is not valid becomes current",
                    (facts, action) -> !action.changesKey() || action.key().isValid()),
            Map.entry(
                    "a caller who says that the account is bound gets an authorized key, or the recorded one",
                    (facts, action) -> facts.trigger() != Trigger.BOUND_ADOPTION
                            || !action.is(ADOPT)
                            || action.key().isAuthorized()),
            Map.entry(
                    "a move names a copy of the recorded key, which has left its place",
                    (facts, action) ->
                            !action.is(MOVE) || (action.key().role() == Role.RECORDED && facts.place() == Place.LEFT)),
            Map.entry(
                    "only a caller takes a key that a rotation has replaced, or that lies below the marker",
                    (facts, action) -> !action.changesKey()
                            || facts.trigger().isCallers()
                            || action.key().role() != Role.RETIRED),
            Map.entry(
                    "beside a disabled version, only a caller or a newer key changes anything",
                    (facts, action) -> facts.place() != Place.DISABLED
                            || !action.changesKey()
                            || facts.trigger().isCallers()
                            || recoversNewer(facts, action)),
            Map.entry(
                    "the mirror never stands in for a disabled version",
                    (facts, action) -> facts.place() != Place.DISABLED
                            || !action.changesKey()
                            || !action.key().inMirror()),
            Map.entry(
                    "with no key on record and the newest version disabled, the service adopts nothing",
                    (facts, action) -> facts.place() != Place.NO_KEY
                            || !facts.newestDisabled()
                            || facts.trigger().isCallers()
                            || !action.changesKey()),
            Map.entry(
                    "only a caller and recover take another key for an offboarded record",
                    (facts, action) -> !facts.record().offboarded()
                            || !takesAnother(facts, action)
                            || facts.trigger().isCallers()
                            || recoversNewer(facts, action)),
            Map.entry(
                    "a health check never ends an offboarding",
                    (facts, action) ->
                            !facts.record().offboarded() || facts.trigger() != Trigger.CHECK || !action.changesKey()),
            Map.entry(
                    "an authorized recorded key yields only to a caller or to a newer key",
                    (facts, action) -> facts.recordedState() != KeyState.AUTHORIZED
                            || !takesAnother(facts, action)
                            || facts.trigger().isCallers()
                            || recoversNewer(facts, action)),
            Map.entry(
                    "a rejected key alone does not let another account take over",
                    (facts, action) -> facts.recordedState() != KeyState.REJECTED
                            || !takesAnother(facts, action)
                            || action.key().expectedAccount()
                            || recoversNewer(facts, action)),
            Map.entry(
                    "a parked key is never confirmed as bound",
                    (facts, action) -> facts.record().bound() != Bound.NO
                            || !action.is(ADOPT)
                            || !action.key().equals(facts.recorded())),
            Map.entry(
                    "without an answer about the recorded key, a health check changes nothing",
                    (facts, action) -> facts.trigger() != Trigger.CHECK
                            || facts.recordedState() != KeyState.UNKNOWN
                            || action.is(WAIT)),
            Map.entry(
                    "recover takes no key from under running work that has not bound yet",
                    (facts, action) -> !facts.record().working()
                            || facts.record().offboarded()
                            || facts.record().bound() == Bound.YES
                            || !action.is(ADOPT)),
            Map.entry(
                    "a healthy enterprise costs no further question",
                    (facts, action) -> facts.trigger() != Trigger.CHECK
                            || facts.recordedState() != KeyState.AUTHORIZED
                            || facts.record().bound() != Bound.YES
                            || action.is(KEEP)),
            Map.entry(
                    "it asks only what it does not know, so gathering ends",
                    (facts, action) -> action.is(READ_MORE)
                            ? facts.unread() != Unread.NOTHING
                            : !action.is(ASK)
                                    || (!action.keys().isEmpty()
                                            && action.keys().stream()
                                                    .allMatch(key -> key.state() == KeyState.NOT_ASKED))),
            Map.entry(
                    "a health check gives up only when no authorized key of the account is stored",
                    (facts, action) -> facts.trigger() != Trigger.CHECK
                            || !action.is(NONE)
                            || facts.record().offboarded()
                            || (facts.unread() == Unread.NOTHING
                                    && facts.keys().stream()
                                            .noneMatch(key -> key.role() == Role.OTHER
                                                    && key.isAuthorized()
                                                    && key.expectedAccount()))));

    @Test
    void noCombinationOfFactsPassesALimit() {
        Set<KeyAction.ActionKind> seen = EnumSet.noneOf(KeyAction.ActionKind.class);
        Map<String, String> breaches = new TreeMap<>();
        List<List<Candidate>> keyLists = Stream.concat(
                        Stream.of(List.<Candidate>of()), everyKey().map(List::of))
                .toList();

        everyRecord()
                .forEach(record -> keyLists.forEach(keys -> {
                    KeyFacts facts = with(record, keys);
                    KeyAction action = KeyRules.decide(facts);
                    seen.add(action.kind());
                    LIMITS.forEach((limit, holds) -> {
                        if (!holds.test(facts, action)) {
                            breaches.computeIfAbsent(limit, first -> action + " for " + facts);
                        }
                    });
                }));

        assertThat(breaches).isEmpty();
        assertThat(seen).containsExactlyInAnyOrder(ASK, READ_MORE, WAIT, ADOPT, MOVE, KEEP, DISABLED, REPORT, NONE);
    }

    @Test
    void amongSeveralKeysTheFirstThatServesIsTaken() {
        Candidate valid = other(3, KeyState.VALID);
        Candidate authorized = other(2, KeyState.AUTHORIZED);
        List<Candidate> keys = List.of(valid, authorized, other(1, KeyState.AUTHORIZED));

        assertThat(KeyRules.decide(withoutRecord(Trigger.RECOVER, keys))).isEqualTo(KeyAction.of(ADOPT, authorized));
        assertThat(KeyRules.decide(withoutRecord(Trigger.BOUND_ADOPTION, keys)))
                .isEqualTo(KeyAction.of(ADOPT, authorized));
        assertThat(KeyRules.decide(withoutRecord(Trigger.ADOPTION, keys))).isEqualTo(KeyAction.of(ADOPT, valid));
    }

    @Test
    void aKeyIsNotPassedOverForWantOfAnAnswer() {
        Candidate unknown = other(2, KeyState.UNKNOWN);

        assertThat(KeyRules.decide(withoutRecord(Trigger.CHECK, List.of(unknown, other(1, KeyState.AUTHORIZED)))))
                .isEqualTo(KeyAction.of(WAIT, unknown));
    }

    private static boolean takesAnother(KeyFacts facts, KeyAction action) {
        return action.is(ADOPT) && !action.key().equals(facts.recorded());
    }

    private static boolean recoversNewer(KeyFacts facts, KeyAction action) {
        return facts.trigger() == Trigger.RECOVER && action.key().newer() && !facts.newestDisabled();
    }

    /** Only {@code recover} runs beside other work, and a record with no key has no binding. */
    private static Stream<KeyFacts> everyRecord() {
        return Lists.cartesianProduct(
                        List.of(Trigger.values()),
                        List.of(Place.values()),
                        List.of(KeyState.values()),
                        List.of(Bound.values()),
                        List.of(Unread.values()),
                        BOTH,
                        BOTH,
                        BOTH,
                        BOTH,
                        BOTH,
                        BOTH,
                        BOTH)
                .stream()
                .filter(it -> it.get(1) == Place.IN_PLACE || it.get(2) == KeyState.NOT_ASKED)
                .map(it -> new KeyFacts(
                        (Trigger) it.get(0),
                        new RecordFacts(
                                (Bound) it.get(3),
                                (boolean) it.get(5),
                                (boolean) it.get(6),
                                (boolean) it.get(7),
                                (boolean) it.get(8),
                                (boolean) it.get(9)),
                        (Place) it.get(1),
                        it.get(1) == Place.IN_PLACE
                                ? new Candidate(Records.version(1), false, Role.RECORDED, false, true, true, (KeyState)
                                        it.get(2))
                                : null,
                        (boolean) it.get(10),
                        (boolean) it.get(11),
                        List.of(),
                        (Unread) it.get(4)))
                .filter(facts ->
                        facts.trigger() == Trigger.RECOVER || !facts.record().working())
                .filter(facts ->
                        facts.record().bound() == Bound.YES || !facts.record().minted())
                .filter(facts -> facts.place() != Place.NO_KEY || facts.record().bound() == Bound.NO);
    }

    /** A copy of the recorded key is held, is of its account, and is never newer. */
    private static Stream<Candidate> everyKey() {
        return Lists.cartesianProduct(List.of(Role.values()), List.of(KeyState.values()), BOTH, BOTH, BOTH, BOTH)
                .stream()
                .map(it -> new Candidate(
                        Records.version(2),
                        (boolean) it.get(2),
                        (Role) it.get(0),
                        (boolean) it.get(3),
                        (boolean) it.get(4),
                        (boolean) it.get(5),
                        (KeyState) it.get(1)))
                .filter(key -> key.role() != Role.RECORDED || (key.held() && key.expectedAccount() && !key.newer()));
    }

    private static KeyFacts with(KeyFacts facts, List<Candidate> keys) {
        return new KeyFacts(
                facts.trigger(),
                facts.record(),
                facts.place(),
                facts.recorded(),
                facts.buried(),
                facts.newestDisabled(),
                keys,
                facts.unread());
    }

    private static KeyFacts withoutRecord(Trigger trigger, List<Candidate> keys) {
        return new KeyFacts(
                trigger,
                new RecordFacts(Bound.NO, false, false, false, false, false),
                Place.NO_KEY,
                null,
                true,
                false,
                keys,
                Unread.NOTHING);
    }

    private static Candidate other(int version, KeyState state) {
        return new Candidate(Records.version(version), false, Role.OTHER, true, false, true, state);
    }
}
