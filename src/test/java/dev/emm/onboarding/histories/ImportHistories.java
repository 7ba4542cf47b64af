package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An import that fails, after other work that failed, must not clear away the key of the account that is bound. */
abstract class ImportHistories extends Histories {

    ImportHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @EnumSource
    void anUnboundKeyOnRecordDoesNotDisplaceTheBoundOne(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        IssuedKey admins = adminsKey(customer);
        deleteIsRefused(customer);
        customer.importKey(admins.bytes(), "").isProblem(422, "google-refused");

        importIsThrottled(customer, admins, "");

        assertThat(versionsWithBoundKey(customer)).contains(1);
    }

    @ParameterizedTest
    @EnumSource
    void theKeyOfAnAccountThatWasBoundUnseenIsKept(IssuedKey.Type type) {
        Customer customer = world.bound();
        IssuedKey admins = world.google().accounts().newAdminAccount(customer.id(), type);
        String account = "accountEmail=" + admins.accountEmail();
        bindUnseenThenFailToDelete(customer, admins, "?" + account);

        importIsThrottled(customer, admins, ALREADY_BOUND + "&" + account);

        assertThat(versionsWithBoundKey(customer)).contains(2);
        customer.importKey(new byte[0], ALREADY_BOUND + "&" + account).is(201).isIn("BOUND");
        customer.isSound();
    }

    @Scenario
    void aThirdAccountThatGoogleRefusesDisplacesNeitherOfTheOthers() {
        Customer customer = world.bound();
        bindUnseenThenFailToDelete(customer, adminsKey(customer), "");
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        IssuedKey third = adminsKey(customer);

        customer.importKey(third.bytes(), "").isProblem(422, "google-refused");
        importIsThrottled(customer, third, "");

        assertThat(versionsWithBoundKey(customer)).contains(2);
    }

    @Scenario
    void aKeyThatForceDisabledIsNotDestroyedByAnImportThatFails() {
        Customer customer = world.bound();
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        String version = customer.get().at("/serviceAccount/secretVersion");
        IssuedKey admins = adminsKey(customer);
        customer.offboard(true).is(200);
        customer.importKey(admins.bytes(), "").isProblem(422, "google-refused");

        importIsThrottled(customer, admins, "");

        assertThat(destroyedVersions(customer)).doesNotContain(1);
        world.google().secretManager().enable(version);
        adopt(customer).is(201).isIn("BOUND");
        assertThat(versionsWithBoundKey(customer)).isNotEmpty();
    }

    @Scenario
    void aFirstImportWaitsForItsLateVersionBeforeARotationCanEndThatKey() {
        Customer customer = world.unrecorded();
        IssuedKey key = world.google().playEmm().bind(customer.id(), GOOGLE_CREDENTIALS);
        customer.suffers(Fault.of(ACT_LATE, ADD_VERSION).withDelay(World.QUIET.minusMillis(500)));

        customer.importKey(key.bytes(), ALREADY_BOUND).is(201);
        customer.rotate(true).is(201);

        Patiently.until(() ->
                world.google().calls().of(customer.id(), ADD_VERSION).get(0).acted());
        assertThat(customer.liveKeys()).containsExactly(latestKey(customer));
        customer.isSound();
    }

    /** The import's setAccount lands, its reply is lost and its repeats are throttled, until a DELETE takes over. */
    private static void bindUnseenThenFailToDelete(Customer customer, IssuedKey key, String query) {
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);
        try (var repeats = customer.stallsAt(SET_ACCOUNT)) {
            customer.async().importKey(key.bytes(), query).is(202);
            Patiently.until(() -> repeats.hits() > 0 || customer.get().at("/work") == null);
            deleteIsRefused(customer);
        }
        assertThat(customer.atGoogle().accountSet()).isEqualTo(key.accountEmail());
    }
}
