package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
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
    void recoveryDoesNotTakeBackADroppedKeyThatMerelyWorks() {
        Customer customer = world.bound();
        customer.checkHealth().is(200);
        customer.behaves(Trait.INCIDENT, Incident.READS_REFUSED);
        enroll(customer, world.google().playEmm().newTokenKeeping(customer.id()));
        customer.awaitRest().isIn("ENROLLED");
        Backup backup = Backup.of(world, customer.id());
        customer.behaves(Trait.INCIDENT, Incident.NONE);
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.importKey(adminsKey(customer).bytes(), "").is(201);

        assertThat(backup.restoreAndRecover().ending()).isEqualTo(Settlement.Ending.NEEDS_A_PERSON);

        customer.get().isIn("ENROLLED");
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
