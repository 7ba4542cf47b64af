package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;

/** Google does not say which accounts it authorizes for an enterprise. Under every answer, no key is lost. */
abstract class AuthorizationHistories extends Histories {

    AuthorizationHistories(World world) {
        super(world);
    }

    @Scenario
    void ifNoAccountIsAuthorizedAHealthyKeyIsNotCalledDead() {
        Customer customer = boundWhereNoAccountReads();

        assertThat(customer.checkHealth().at("/health/status")).isNotEqualTo("REJECTED");
        enrollAgain(customer).isIn("BOUND");

        customer.accessToken().is(200);
        customer.rotate(true).is(201);
        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void aNewEnrollmentKeepsTheDoubtOfAnImportThatItReplaces() {
        Customer customer = world.bound();
        IssuedKey admins = adminsKey(customer);
        try (var lostReplies = keepsSuffering(customer, LOSE_REPLY, SET_ACCOUNT)) {
            customer.async().importKey(admins.bytes(), "").is(202);
            Patiently.until(() -> admins.accountEmail().equals(accountOf(customer)));
            enrollAgain(customer);
        }

        assertThat(isServing(customer).at("/serviceAccount/email")).isEqualTo(admins.accountEmail());
    }

    @Scenario
    void ifNoAccountIsAuthorizedARefusedDeleteKeepsTheKey() {
        Customer customer = boundWhereNoAccountReads();
        customer.suffers(Fault.of(REFUSE, TOKEN).times(3));

        deleteIsRefused(customer);

        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void ifNoAccountIsAuthorizedAFailedImportKeepsTheBoundKey() {
        Customer customer = boundWhereNoAccountReads();
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        IssuedKey admins = adminsKey(customer);
        deleteIsRefused(customer);
        customer.importKey(admins.bytes(), "").isProblem(422, "google-refused");

        importIsThrottled(customer, admins, "");

        assertThat(versionsWithBoundKey(customer)).contains(1);
    }

    @Scenario
    void ifNoAccountIsAuthorizedARestoredOffboardingKeepsTheKeyOfALaterEnrollment() {
        Customer customer = boundWhereNoAccountReads();
        Backup backup =
                backUpWhile(customer, DISABLE_VERSION, () -> customer.async().offboard(false));
        customer.awaitRest().isIn("UNENROLLED");
        enrollAnew(customer).is(201);
        customer.provision().is(201);

        restoreAndLetItsWorkEnd(backup, customer);

        assertThat(versionsWithBoundKey(customer)).containsExactly(2);
    }

    @Scenario
    void ifAnAccountIsAuthorizedThoughItIsNotSetItDoesNotDisplaceTheOneThatIs() {
        Customer customer = world.bound();
        customer.behaves(Trait.UNSET_ACCOUNT_READS, true);
        IssuedKey admins = adminsKey(customer);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);
        try (var repeats = customer.stallsAt(SET_ACCOUNT)) {
            customer.async().importKey(admins.bytes(), "").is(202);
            Patiently.until(
                    () -> admins.accountEmail().equals(customer.atGoogle().accountSet()));
            deleteIsRefused(customer);
        }

        customer.importKey(customer.versions().get(0).bytes(), ALREADY_BOUND);

        customer.awaitRest();
        assertThat(versionsWithBoundKey(customer)).contains(2);
    }

    private Customer boundWhereNoAccountReads() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.provision().is(201);
        return customer;
    }
}
