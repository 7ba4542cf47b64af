package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.testing.Records.ADMINS;
import static dev.emm.onboarding.testing.Records.MINTED;
import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.REFUSAL;
import static dev.emm.onboarding.testing.Records.binding;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.enrolled;
import static dev.emm.onboarding.testing.Records.imported;
import static dev.emm.onboarding.testing.Records.key;
import static dev.emm.onboarding.testing.Records.verified;
import static dev.emm.onboarding.testing.Records.version;
import static dev.emm.onboarding.testing.Records.working;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ChangeTest {

    private final Enterprise rotating = working(bound(), Goal.KEY_ROTATED, Map.of());

    @Test
    void aChangeIsNotAlteredByThoseMadeFromIt() {
        Change base = rotating.update();

        assertThat(base.failed(REFUSAL).result().isAtRest()).isTrue();

        assertThat(base.result()).isEqualTo(rotating);
        assertThat(base.events()).isEmpty();
    }

    @Test
    void aBlockIsAnEventOnlyIfNoOtherTellsWhyInWhateverOrder() {
        assertThat(types(rotating.update().blocked(REFUSAL))).containsExactly(EventType.WORK_BLOCKED);
        assertThat(types(rotating.update().blocked(REFUSAL).withEvent(EventType.LATEST_RESTORED)))
                .isEqualTo(types(
                        rotating.update().withEvent(EventType.LATEST_RESTORED).blocked(REFUSAL)))
                .containsExactly(EventType.LATEST_RESTORED);
    }

    @Test
    void aStallIsToldOnce() {
        var stalled = new Work.Failing(NOW, true);
        Change first = rotating.update().retryAt(NOW, REFUSAL, stalled);

        assertThat(types(first)).containsExactly(EventType.WORK_STALLED);
        assertThat(types(first.result().update().retryAt(NOW, REFUSAL, stalled)))
                .isEmpty();
    }

    @Test
    void onlyTheSameWorkThatIsDueKeepsItsLease() {
        assertThat(rotating.update().dueNow().goesOn()).isTrue();
        assertThat(rotating.update().dueAt(NOW.plusSeconds(1)).goesOn()).isFalse();
        assertThat(rotating.update()
                        .done()
                        .followedBy(Origin.system(), Goal.ENROLLED, Map.of())
                        .goesOn())
                .isFalse();
    }

    @Test
    void anAdoptionIsTheSystemsEvenInACallersWork() {
        assertThat(rotating.update().done().actor()).isEqualTo("console");
        assertThat(rotating.adopt(key(MINTED, 2)).actor()).isEqualTo("system");
    }

    @Test
    void theCurrentKeyIsNeverToBeDeleted() {
        assertThat(deleting("k2", "k3")
                        .importBoundKey(key(MINTED, 2), BindingEvidence.READ)
                        .result()
                        .keysToDelete())
                .hasValueSatisfying(old -> assertThat(old.keyIds()).containsExactly("k3"));
    }

    @Test
    void anOldKeyThatIsKeptIsNamedAndNeverAdopted() {
        Change kept = deleting("k0").update().keepOldKeys();

        assertThat(kept.events()).extracting(Change.NewEvent::keyId).containsExactly("k0");
        assertThat(kept.result().keysToDelete()).isEmpty();
        assertThat(kept.result().knownKeys().isReplaced("print0", "k0")).isTrue();
    }

    @Test
    void aRecordWithAParkedKeyIsNotBoundByAnAdoption() {
        assertThat(verified().adopt(key(MINTED, 2)).result().state()).isEqualTo(State.KEY_VERIFIED);
        assertThat(binding().adopt(key(MINTED, 2)).result().state()).isEqualTo(State.BOUND);
    }

    @Test
    void aDoubtAboutOneAccountsBindingIsNotCreditedToAnother() {
        Enterprise imported = binding().importKey(key(ADMINS, 2)).result();

        assertThat(imported.mayHaveBound(MINTED)).isTrue();
        assertThat(imported.mayHaveBound(ADMINS)).isFalse();
    }

    @Test
    void aBindingThatTheServiceHasOnlyInferredIsKnownAsSuch() {
        assertThat(enrolled().adopt(key(MINTED, 1)).result().isBindingInferred())
                .isTrue();
        assertThat(List.of(bound(), imported(BindingEvidence.READ))).noneMatch(Enterprise::isBindingInferred);
    }

    @Test
    void aReadDoesNotReplaceGooglesWordOnTheSameAccount() {
        assertThat(bound().importBoundKey(key(MINTED, 2), BindingEvidence.READ)
                        .result()
                        .bindingEvidence())
                .contains(BindingEvidence.MINTED);
        assertThat(imported(BindingEvidence.READ).bindingEvidence()).contains(BindingEvidence.READ);
    }

    @Test
    void aConfirmedEndCoversItsVersionsUntilTheCustomerIsBack() {
        Enterprise ended = bound().beginUnenrolling()
                .result()
                .confirmUnenrollment(2)
                .result()
                .unenroll(false)
                .result();

        assertThat(List.of(1, 2, 3)).filteredOn(ended.binding()::isUnenrolledAt).containsExactly(1, 2);
        assertThat(ended.startOver().result().binding().isUnenrolledAt(1)).isFalse();
        assertThat(ended.importKey(key(ADMINS, 3)).result().binding().isUnenrolledAt(1))
                .isFalse();
    }

    @Test
    void aKeyIsKnownByItsFingerprintAndNotByItsVersion() {
        Enterprise after = bound().importBoundKey(key(ADMINS, 2).storedAt(version(1)), BindingEvidence.SET)
                .result();

        assertThat(after.knownKeys().find("print1")).map(HeldKey::account).contains(MINTED);
        assertThat(after.knownKeys().find("print2")).map(HeldKey::account).contains(ADMINS);
        assertThat(after.hasMintedKey()).isFalse();
    }

    private static Enterprise deleting(String... keyIds) {
        return bound().update()
                .withKnownKeys(it -> it.toDelete(new KnownKeys.KeysToDelete(MINTED, Set.of(keyIds), NOW, false)))
                .result();
    }

    private static List<EventType> types(Change change) {
        return change.events().stream().map(Change.NewEvent::type).toList();
    }
}
