package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A restored database is behind the facts. Nothing that it says may cost a key that came later. */
abstract class RestoreHistories extends Histories {

    RestoreHistories(World world) {
        super(world);
    }

    @Scenario
    void aConfirmedOffboardingDoesNotSweepTheKeyOfALaterEnrollment() {
        Customer customer = world.bound();
        Backup backup =
                backUpWhile(customer, DISABLE_VERSION, () -> customer.async().offboard(false));
        customer.awaitRest().isIn("UNENROLLED");
        enrollAnew(customer).is(201);
        customer.provision().is(201);

        restoreAndLetItsWorkEnd(backup, customer);

        customer.retention().passes();

        assertThat(versionsWithBoundKey(customer)).containsExactly(2);
        adopt(customer).is(201).isIn("BOUND");
        customer.accessToken().is(200);
    }

    @Scenario
    void aConfirmedOffboardingDoesNotDestroyALaterKeyThatIsNotBoundYet() {
        Customer customer = world.bound();
        Backup backup =
                backUpWhile(customer, DISABLE_VERSION, () -> customer.async().offboard(false));
        customer.awaitRest().isIn("UNENROLLED");
        enrollAnew(customer).is(201);
        customer.provision("bind", false).is(201);

        restoreAndLetItsWorkEnd(backup, customer);

        customer.retention().passes();
        assertThat(customer.enabledVersions()).containsExactly(2);
    }

    @Scenario
    void recoveryUndoesAnOffboardingThatWouldEndALaterEnrollment() {
        Customer customer = world.enrolled();
        Backup backup = backUpWhile(customer, UNENROLL, () -> customer.async().offboard(false));
        customer.awaitRest().isIn("UNENROLLED");
        enrollAnew(customer).is(201);
        customer.provision().is(201);

        assertThat(backup.restoreAndRecover().ending()).isEqualTo(Settlement.Ending.RECOVERED);

        isServing(customer);
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void recoveryDoesNotTakeBackADroppedKeyThatIsMerelyValid() {
        Customer customer = world.bound();
        customer.checkHealth().is(200);
        customer.behaves(Trait.INCIDENT, Incident.READS_REFUSED);
        enrollAgain(customer);
        customer.awaitRest().isIn("ENROLLED");
        Backup backup = Backup.of(world, customer.id());
        customer.behaves(Trait.INCIDENT, Incident.NONE);
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.importKey(adminsKey(customer).bytes(), "").is(201);

        assertThat(backup.restoreAndRecover().ending()).isEqualTo(Settlement.Ending.NEEDS_A_PERSON);

        customer.get().isIn("ENROLLED");
    }

    @Scenario
    void recoveryDoesNotAdoptTheKeyOfAnImportThatGoogleRefusedInTheLostTime() {
        Customer customer = world.bound();
        customer.behaves(Trait.UNSET_ACCOUNT_READS, true);
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        var backup = Backup.of(world, customer.id());
        customer.importKey(adminsKey(customer).bytes(), "").isProblem(422, "google-refused");

        backup.restoreAndRecover();

        assertThat(customer.awaitRest().at("/serviceAccount/email")).isEqualTo(accountOf(customer));
    }

    @Scenario
    void anOffboardingThatIsAskedAgainIsStillHeldOnceForANewerKey() {
        Customer customer = world.bound();
        deleteIsRefused(customer);
        var backup = Backup.of(world, customer.id());
        enrollAnew(customer).is(201);
        customer.provision().is(201);
        backup.restore();

        customer.offboard(false).isProblem(409, "out-of-order").saying("newer");
        assertThat(customer.atGoogle().enrolled()).isTrue();

        customer.offboard(false).is(200);
    }

    @Scenario
    void aHealthCheckDoesNotUndoARotationThatTheRecordHasForgotten() {
        Customer customer = world.bound();
        String newKey = forgetARotationInItsOverlap(customer);

        customer.checkHealth().is(200);

        returnsToTheNewKey(customer, newKey);
    }

    @Scenario
    void anImportThatFailsDoesNotUndoARotationThatTheRecordHasForgotten() {
        Customer customer = world.bound();
        String newKey = forgetARotationInItsOverlap(customer);

        importIsThrottled(customer, adminsKey(customer), "");

        returnsToTheNewKey(customer, newKey);
    }

    @Scenario
    void theTidyingOfAnOldImportDoesNotCostTheKeyOfALaterOne() {
        Customer customer = world.bound();
        IssuedKey first = adminsKey(customer);
        Backup backup;
        try (var hold = customer.holdAfter(SET_ACCOUNT)) {
            customer.async().importKey(first.bytes(), "").is(202);
            hold.awaitArrival();
            backup = backUpWhile(customer, ACCESS_VERSION, hold::release);
        }
        customer.awaitRest();
        IssuedKey second = adminsKey(customer);
        customer.importKey(second.bytes(), "").is(201);

        restoreAndLetItsWorkEnd(backup, customer);
        customer.retention().passes();

        assertThat(versionsWithBoundKey(customer)).contains(3);
        adopt(customer).is(201);
        assertThat(latestKey(customer)).isEqualTo(second.keyId());
    }

    @Scenario
    void theReaperSparesThePkcs12KeyOfACustomerThatReturnedToAnErasedSecret() {
        Customer customer = world.enrolled();
        Backup backup = leaveAndReturnToAnErasedSecret(customer, IssuedKey.Type.PKCS12);

        Settlement settlement = backup.restoreAndRecover();
        customer.retention().passes();

        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
        assertThat(settlement.ending()).isNotEqualTo(Settlement.Ending.UNTOUCHED);
    }

    @Scenario
    void recoveryAdoptsTheKeyOfACustomerThatReturnedToAnErasedSecret() {
        Customer customer = world.enrolled();
        Backup backup = leaveAndReturnToAnErasedSecret(customer, GOOGLE_CREDENTIALS);

        assertThat(backup.restoreAndRecover().ending()).isEqualTo(Settlement.Ending.RECOVERED);

        assertThat(isServing(customer).at("/serviceAccount/email")).isEqualTo(accountOf(customer));
    }

    @Scenario
    void aParkedKeyThatIsAuthorizedCanStillBeBoundAfterRecovery() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.UNSET_ACCOUNT_READS, true);
        String parked = customer.provision("bind", false).is(201).at("/serviceAccount/email");

        Settlement settlement = Backup.of(world, customer.id()).restoreAndRecover();

        customer.get().isIn("KEY_VERIFIED");
        assertThat(settlement.ending()).isEqualTo(Settlement.Ending.NEEDS_A_PERSON);
        customer.bind().is(200).isIn("BOUND");
        assertThat(accountOf(customer)).isEqualTo(parked);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anImmediateRotationInABackupEndsTheLeakedKeyAfterRecovery(boolean newKeyIsStored) {
        Customer customer = world.bound();
        String leaked = customer.liveKeys().get(0);
        try (var deletions = customer.stallsAt(DELETE_KEY)) {
            Backup backup = newKeyIsStored
                    ? backUpWhileANewKeyIsNotValidYet(customer)
                    : backUpWhile(customer, INSERT_KEY, () -> customer.async().rotate(true));
            Patiently.until(() -> deletions.hits() > 0);

            backup.restoreAndRecover();
        }

        customer.awaitRest().isAtRest();
        assertThat(customer.liveKeys()).doesNotContain(leaked);
        isServing(customer);
    }

    @Scenario
    void aConfirmedOffboardingDoesNotDisableTheKeyThatItsCustomerHasReturnedWith() {
        Customer customer = boundToAdminsAccount();
        Backup backup =
                backUpWhile(customer, DISABLE_VERSION, () -> customer.async().offboard(false));
        customer.awaitRest().isIn("UNENROLLED");
        enrollAnew(customer).is(201);
        world.google().secretManager().enable(customer.versions().get(0).name());
        customer.importKey(new byte[0], "").is(201).isIn("BOUND");

        restoreAndLetItsWorkEnd(backup, customer);

        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
        assertThat(customer.get().at("/work/status")).isEqualTo("BLOCKED");
        adopt(customer).is(201).isIn("BOUND");
    }

    @Scenario
    void recoveryFindsAnAuthorizedKeyBelowADroppedOneThatIsMerelyValid() {
        Customer customer = world.enrolled();
        IssuedKey admins = adminsKey(customer);
        customer.remakeSecretWith(admins.bytes());
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);
        customer.provision().is(201);
        customer.behaves(Trait.INCIDENT, Incident.READS_REFUSED);
        enrollAgain(customer);
        customer.awaitRest().isIn("ENROLLED");
        customer.behaves(Trait.INCIDENT, Incident.NONE);
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, true);
        world.google().playEmm().setAccount(customer.id(), admins.accountEmail());

        Settlement settlement = Backup.of(world, customer.id()).restoreAndRecover();

        assertThat(settlement.ending()).isEqualTo(Settlement.Ending.RECOVERED);
        assertThat(isServing(customer).at("/serviceAccount/keyId")).isEqualTo(admins.keyId());
    }

    /** The backup follows the DELETE. The new account's key is version 1, as the old one's was. */
    private Backup leaveAndReturnToAnErasedSecret(Customer customer, IssuedKey.Type type) {
        customer.provision("keyType", type.wireName()).is(201);
        customer.offboard(false).is(200);
        customer.retention().awaitLook();
        var backup = Backup.of(world, customer.id());
        world.google().secretManager().deleteSecretOf(customer.id());
        enrollAnew(customer).is(201);
        customer.provision("keyType", type.wireName()).is(201);
        return backup;
    }

    private Backup backUpWhileANewKeyIsNotValidYet(Customer customer) {
        customer.behaves(Trait.KEY_DELAY, Duration.ofHours(1));
        customer.async().rotate(true).is(202);
        customer.awaitProblem("key-not-ready");
        var backup = Backup.of(world, customer.id());
        customer.behaves(Trait.KEY_DELAY, Duration.ZERO);
        world.google().accounts().activateKeys(customer.id());
        return backup;
    }

    /** The old key is on top for now. The new one outlasts the reaper, and takes over when the old one is deleted. */
    private void returnsToTheNewKey(Customer customer, String newKey) {
        String old = customer.awaitRest().isAtRest().at("/serviceAccount/keyId");
        customer.retention().passes();
        assertThat(versionsWithBoundKey(customer)).contains(2);

        world.google().accounts().deleteKey(accountOf(customer), old);
        customer.checkHealth().is(200);

        isServing(customer);
        assertThat(latestKey(customer)).isEqualTo(newKey);
    }

    private String forgetARotationInItsOverlap(Customer customer) {
        var backup = Backup.of(world, customer.id());
        customer.async().rotate(false).is(202);
        Patiently.until(() -> customer.events().contains("KEY_ROTATED"));
        backup.restore();
        return latestKey(customer);
    }
}
