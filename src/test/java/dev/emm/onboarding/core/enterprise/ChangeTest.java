package dev.emm.onboarding.core.enterprise;

import static dev.emm.onboarding.testing.Records.ADMINS;
import static dev.emm.onboarding.testing.Records.MINTED;
import static dev.emm.onboarding.testing.Records.NOW;
import static dev.emm.onboarding.testing.Records.REFUSAL;
import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.imported;
import static dev.emm.onboarding.testing.Records.key;
import static dev.emm.onboarding.testing.Records.version;
import static dev.emm.onboarding.testing.Records.working;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.KeyType;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ChangeTest {

    private final Enterprise rotating = working(bound(), Goal.KEY_ROTATED, Map.of());

    @Test
    void aChangeIsNotAlteredByThoseMadeFromIt() {
        Change base = rotating.stay();

        assertThat(base.failed(REFUSAL).result().isAtRest()).isTrue();

        assertThat(base.result()).isEqualTo(rotating);
        assertThat(base.events()).isEmpty();
    }

    @Test
    void aBlockIsAnEventOnlyIfNoOtherTellsWhyInWhateverOrder() {
        assertThat(types(rotating.stay().blocked(REFUSAL))).containsExactly(EventType.WORK_BLOCKED);
        assertThat(types(rotating.stay().blocked(REFUSAL).withEvent(EventType.LATEST_RESTORED)))
                .isEqualTo(types(
                        rotating.stay().withEvent(EventType.LATEST_RESTORED).blocked(REFUSAL)))
                .containsExactly(EventType.LATEST_RESTORED);
    }

    @Test
    void aStallIsToldOnce() {
        var stalled = new Work.Failing(NOW, true);
        Change first = rotating.stay().retryAt(NOW, REFUSAL, stalled);

        assertThat(types(first)).containsExactly(EventType.WORK_STALLED);
        assertThat(types(first.result().stay().retryAt(NOW, REFUSAL, stalled))).isEmpty();
    }

    @Test
    void onlyTheSameWorkThatIsDueKeepsItsLease() {
        assertThat(rotating.stay().dueNow().goesOn()).isTrue();
        assertThat(rotating.stay().dueAt(NOW.plusSeconds(1)).goesOn()).isFalse();
        assertThat(rotating.stay()
                        .done()
                        .followedBy(Origin.system(), Goal.ENROLLED, Map.of())
                        .goesOn())
                .isFalse();
    }

    @Test
    void anAdoptionIsTheSystemsEvenInACallersWork() {
        assertThat(rotating.stay().done().actor()).isEqualTo("console");
        assertThat(rotating.adoptBoundKey(key(MINTED, 2)).actor()).isEqualTo("system");
    }

    @Test
    void anImportOwesNeitherItsKeyNorTheOneThatItDisplaces() {
        Enterprise owing = owing("k1", "k2", "k3");

        assertThat(owing.importBoundKey(key(MINTED, 2), Ledger.Basis.READ)
                        .result()
                        .keyDebt())
                .hasValueSatisfying(debt -> assertThat(debt.keyIds()).containsExactly("k3"));
    }

    @Test
    void aWaivedKeyIsNamedAndNeverAdopted() {
        Change waived = owing("k0").stay().waiveDebt();

        assertThat(waived.events()).extracting(Change.NewEvent::keyId).containsExactly("k0");
        assertThat(waived.result().keyDebt()).isEmpty();
        assertThat(waived.result().history().rotatedOut()).containsExactly("k0");
    }

    @Test
    void aReadDoesNotReplaceGooglesWordOnTheSameAccount() {
        assertThat(bound().importBoundKey(key(MINTED, 2), Ledger.Basis.READ)
                        .result()
                        .bindingBasis())
                .contains(Ledger.Basis.MINTED);
        assertThat(imported(Ledger.Basis.READ).bindingBasis()).contains(Ledger.Basis.READ);
    }

    @Test
    void aConfirmedEndCoversItsVersionsUntilTheCustomerIsBack() {
        Enterprise ended = bound().beginUnenrolling()
                .result()
                .confirmUnenrollment(2)
                .result()
                .unenroll(false)
                .result();

        assertThat(List.of(1, 2, 3)).filteredOn(ended.ledger()::covers).containsExactly(1, 2);
        assertThat(ended.startOver().result().ledger().covers(1)).isFalse();
        assertThat(ended.importKey(key(ADMINS, 3)).result().ledger().covers(1)).isFalse();
    }

    @Test
    void notesOfADeletedSecretEndWhenItsNumbersAreUsedAgain() {
        var pkcs12 = new ServiceAccount(ADMINS, null, KeyType.PKCS12, version(3), NOW);
        Ledger noted = Ledger.EMPTY.withNewVersion(pkcs12);

        assertThat(noted.withNewVersion(key(MINTED, 4)).pkcs12Accounts()).containsOnlyKeys(3);
        assertThat(noted.withNewVersion(key(MINTED, 1)).pkcs12Accounts()).isEmpty();
    }

    private static Enterprise owing(String... keyIds) {
        return bound().stay()
                .withLedger(it -> it.withDebt(new Ledger.KeyDebt(MINTED, Set.of(keyIds), NOW)))
                .result();
    }

    private static List<EventType> types(Change change) {
        return change.events().stream().map(Change.NewEvent::type).toList();
    }
}
