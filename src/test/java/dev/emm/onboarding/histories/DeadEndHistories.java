package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.CREATE_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every state has a way out, and the record says what is so. */
abstract class DeadEndHistories extends Histories {

    DeadEndHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCustomerWhoHasTurnedTheApiOffCanLeave(boolean unenrolledAlready) {
        Customer customer = boundToAdminsAccount();
        customer.behaves(Trait.CUSTOMER_API_ENABLED, false);
        if (unenrolledAlready) {
            adminUnenrolls(customer);
        }

        customer.via(world.api().waiting(20)).offboard(false).is(200).isIn("UNENROLLED");

        customer.isSound();
    }

    @Scenario
    void forceDisablesVersionsThatCannotBeDecrypted() {
        Customer customer = world.bound();
        customer.behaves(Trait.KMS_AVAILABLE, false);

        customer.via(world.api().waiting(20)).offboard(true).is(200).isIn("UNENROLLED");

        assertThat(customer.enabledVersions()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "secretmanager.versions.access, 0",
        "secretmanager.versions.list, 0",
        "secretmanager.versions.disable, 1"
    })
    void forceEndsTheRecordWhateverItMayNotDo(String withheld, int leftEnabled) {
        Customer customer = world.bound();
        customer.behaves(Trait.WITHHELD_PERMISSIONS, withheld);

        customer.via(world.api().waiting(20)).offboard(true).is(200).isIn("UNENROLLED");

        assertThat(customer.enabledVersions()).hasSize(leftEnabled);
    }

    @Scenario
    void forceEndsAConfirmedOffboardingThatCannotDisableItsVersions() {
        Customer customer = world.bound();
        var refusals = keepsSuffering(customer, REFUSE, DISABLE_VERSION, DESTROY_VERSION);
        customer.async().offboard(false).is(202);
        Patiently.until(() -> refusals.hits() > 1);

        customer.via(world.api().waiting(20)).offboard(true).is(200).isIn("UNENROLLED");
    }

    @Scenario
    void aCallersAdoptionWaivesADeletionThatGoogleRefuses() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        try (var hold = customer.holdAfter(INSERT_KEY)) {
            customer.async().rotate(true).is(202);
            hold.awaitArrival();
            customer.behaves(Trait.KEYS_API_OPEN, false);
        }
        customer.awaitRest().isBlockedBy("google-refused");

        adopt(customer).is(201);

        customer.isSound().isAtRest();
        assertThat(customer.liveKeys()).hasSize(2).contains(old);
        assertThat(eventsOf(customer, "OLD_KEY_KEPT", "keyId")).containsExactly(old);
        assertThat(customer.events()).doesNotContain("OLD_KEY_RETIRED");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void oneAccountIsSetForOneEnterpriseOnly(boolean secondIsBound) {
        Customer first = world.bound();
        Customer second = secondIsBound ? world.bound() : world.enrolled();
        int before = second.count(SET_ACCOUNT);
        IssuedKey shared = adminsKey(first);

        try (var hold = first.holdBefore(SET_ACCOUNT)) {
            first.async().importKey(shared.bytes(), "").is(202);
            hold.awaitArrival();
            second.importKey(shared.bytes(), "").isProblem(422, "account-not-allowed");
        }

        assertThat(second.count(SET_ACCOUNT)).isEqualTo(before);
        second.awaitRest().isAtRest();
        assertThat(first.awaitRest().at("/serviceAccount/email")).isEqualTo(shared.accountEmail());
    }

    @Scenario
    void anAccountThatGoogleRefusedForOneEnterpriseIsFreeForAnother() {
        Customer first = world.bound();
        IssuedKey shared = adminsKey(first);
        first.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        first.importKey(shared.bytes(), "").isProblem(422, "google-refused");

        world.enrolled().importKey(shared.bytes(), "").is(201).isIn("BOUND");
    }

    @Scenario
    void theRecordDescribesTheKeyThatIsNowAtItsVersion() {
        Customer customer = world.bound();
        world.google().secretManager().deleteSecretOf(customer.id());
        IssuedKey successor = anotherKey(customer);

        Response imported = customer.importKey(successor.bytes(), ALREADY_BOUND).is(201);

        assertThat(imported.at("/serviceAccount/secretVersion")).endsWith("/versions/1");
        assertThat(imported.at("/serviceAccount/keyId")).isEqualTo(successor.keyId());
    }

    @Scenario
    void aKeyUnderAnEarlierPrefixServesAndCanChangeOnceRecoverHasCopiedIt() {
        Customer customer = world.bound();
        String secret = "projects/sandbox-project/secrets/earlier-" + customer.id();
        byte[] key = customer.versions().get(0).bytes();
        SimulatedSecretManager secrets = world.google().secretManager();
        secrets.deleteSecretOf(customer.id());
        secrets.addVersion(
                secrets.createSecret("earlier-" + customer.id(), Map.of("managed-by", "emm-onboarding")), key);
        world.database()
                .query("UPDATE enterprise SET secret_version = ? WHERE id = ?", secret + "/versions/1", customer.id());
        Customer impatient = customer.via(world.api().waiting(20));

        impatient.accessToken().is(200);
        impatient.rotate(true).isProblem(409, "out-of-order");
        adopt(impatient).isProblem(409, "out-of-order");

        assertThat(Recover.one(world, customer.id()).ending()).isEqualTo(Settlement.Ending.RECOVERED);

        assertThat(impatient.rotate(true).is(201).at("/serviceAccount/secretVersion"))
                .contains("/emm-esa-");
        impatient.offboard(false).is(200);
        assertThat(secrets.version(secret + "/versions/1").isEnabled()).isTrue();
    }

    @Scenario
    void anOnboardingThatWaitsForPlayEmmCreatesItsSecretOnce() {
        Customer customer = world.enrolled();
        customer.suffers(
                Fault.of(THROTTLE, GET_SERVICE_ACCOUNT).withDelay(Duration.ZERO).times(4));

        customer.provision().is(201);

        assertThat(customer.count(CREATE_SECRET)).isOne();
        assertThat(customer.count(Method.GET_SECRET)).isZero();
    }

    @Scenario
    void aSecretThatIsDeletedWhileItsKeyIsMintedIsMadeAgain() {
        Customer customer = world.enrolled();
        try (var hold = customer.holdAfter(GET_SERVICE_ACCOUNT)) {
            customer.async().provision().is(202);
            hold.awaitArrival();
            world.google().secretManager().deleteSecretOf(customer.id());
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.atGoogle().keysMinted()).isOne();
    }
}
