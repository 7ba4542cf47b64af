package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When the service takes a stored key by itself, and when it must not. */
abstract class AdoptionHistories extends Histories {

    AdoptionHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theMainJobFindsTheBoundKeyThatItsRecordHasForgotten(boolean setAccountRepeatable) {
        Customer customer = boundButMerelyEnrolled();
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, setAccountRepeatable);

        customer.provision().is(201).isIn("BOUND");

        customer.accessToken().is(200);
        assertThat(customer.count(SET_ACCOUNT)).isEqualTo(2);
        assertThat(world.google().proofs().of(customer.id())).allMatch(ProofMonitor.SetAccount::proved);
        assertThat(actorsOf(customer, "KEY_IMPORTED")).containsExactly("system");
    }

    @Scenario
    void aRequestThatIsNotForBindingTheStoredKeyAdoptsNothing() {
        Customer customer = boundButMerelyEnrolled();

        customer.provision("bind", false).isProblem(422, "google-refused").isIn("ENROLLED");
        customer.provision("replaceKey", true).isProblem(422, "google-refused").isIn("ENROLLED");
    }

    @Scenario
    void nothingIsAdoptedBelowAVersionThatSomebodyHasDisabled() {
        Customer customer = boundButMerelyEnrolled();
        world.google()
                .secretManager()
                .disable(store(customer, anotherKey(customer)).name());

        customer.provision().isProblem(422, "google-refused").isIn("ENROLLED");
    }

    @Scenario
    void aCurrentVersionThatSomebodyHasDisabledIsNotReplaced() {
        Customer customer = world.bound();
        store(customer, anotherKey(customer));
        world.google().secretManager().disable(customer.versions().get(0).name());

        assertThat(customer.checkHealth().isAtRest().at("/health/status")).isEqualTo("SECRET_MISSING");

        world.google().secretManager().destroy(customer.versions().get(0).name());
        assertThat(isServing(customer).at("/serviceAccount/secretVersion")).endsWith("/2");
    }

    @ParameterizedTest
    @EnumSource
    void aKeyThatARotationHasReplacedNeverReturns(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ofHours(1));
        String current = customer.rotate(true).is(201).at("/serviceAccount/keyId");
        world.google().accounts().setKeyDisabled(accountOf(customer), current, true);

        Response checked = customer.checkHealth().isAtRest();

        assertThat(checked.at("/health/status")).isEqualTo("REJECTED");
        assertThat(checked.at("/serviceAccount/keyId")).isEqualTo(current);
    }

    @Scenario
    void aRejectionThatATokenRequestMeetsStartsACheck() {
        Customer customer = world.bound();
        adminUnenrolls(customer);

        customer.accessToken().isProblem(422, "key-rejected");

        Patiently.until(() -> needsAttention(customer));
    }

    @Scenario
    void anImportDoesNotGetTheKeyThatItDisplacesDeleted() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        customer.behaves(Trait.KEY_DELAY, Duration.ofHours(1));
        customer.async().rotate(true).is(202);
        customer.awaitProblem("key-not-ready");
        deleteIsRefused(customer);
        IssuedKey third = anotherKey(customer);

        customer.importKey(third.bytes(), ALREADY_BOUND).is(201);

        customer.awaitRest();
        assertThat(customer.liveKeys()).containsExactly(old, third.keyId());
    }

    @Scenario
    void anAccountThatGoogleRefusedToSetDoesNotTakeOverWhileTheBoundKeyFailsBriefly() {
        Customer customer = world.unrecorded();
        customer.behaves(Trait.UNSET_ACCOUNT_READS, true);
        IssuedKey unset = world.google().playEmm().getServiceAccount(customer.id(), GOOGLE_CREDENTIALS);
        IssuedKey bound = anotherSystemBinds(customer);
        customer.importKey(bound.bytes(), ALREADY_BOUND).is(201);
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.importKey(unset.bytes(), "").isProblem(422, "google-refused");

        world.google().accounts().setKeyDisabled(bound.accountEmail(), bound.keyId(), true);
        customer.checkHealth().is(200);
        Response checked = customer.awaitRest();
        world.google().accounts().setKeyDisabled(bound.accountEmail(), bound.keyId(), false);

        assertThat(checked.at("/serviceAccount/email")).isEqualTo(bound.accountEmail());
        assertThat(isServing(customer).at("/serviceAccount/keyId")).isEqualTo(bound.keyId());
    }

    @Scenario
    void theRecordDescribesTheKeyInASecretThatWasMadeAgainByHand() {
        Customer customer = world.bound();
        IssuedKey successor = anotherKey(customer);
        customer.remakeSecretWith(successor.bytes());

        customer.checkHealth().is(200);

        assertThat(isServing(customer).at("/serviceAccount/keyId")).isEqualTo(successor.keyId());
    }

    private Customer boundButMerelyEnrolled() {
        Customer customer = world.enrolled();
        var backup = Backup.of(world, customer.id());
        customer.provision().is(201);
        backup.restore();
        return customer;
    }
}
