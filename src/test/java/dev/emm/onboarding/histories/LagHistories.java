package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.RsaKeyGenerator;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Google's answers lag. Whatever the service concludes from one of them, it must be able to take back. */
abstract class LagHistories extends Histories {

    private static final Duration LASTING = Duration.ofHours(1);

    LagHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @EnumSource
    void whenAnImportedKeyThatWasDeletedAlreadyDiesTheLiveOneReturns(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        customer.behaves(Trait.DELETED_KEY_LAG, LASTING);
        customer.rotate(true).is(201);
        customer.importKey(customer.versions().get(0).bytes(), ALREADY_BOUND + "&accountEmail=" + accountOf(customer))
                .is(201);

        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ZERO);
        customer.checkHealth().is(200);

        isServing(customer);
        assertThat(actorsOf(customer, "KEY_IMPORTED")).containsExactly("console", "system");
    }

    @Scenario
    void anOperatorsKeyThatWasTooNewToBeAdoptedTakesOverWhenTheOldOneIsDeleted() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        IssuedKey added = world.google()
                .accounts()
                .mint(accountOf(customer), IssuedKey.Type.GOOGLE_CREDENTIALS, RsaKeyGenerator.SHARED.next(), LASTING);
        store(customer, added);
        adopt(customer).is(201);
        customer.retention().awaitLook();

        world.google().accounts().activateKeys(customer.id());
        world.google().accounts().deleteKey(accountOf(customer), old);
        customer.accessToken();

        assertThat(isServing(customer).at("/serviceAccount/keyId")).isEqualTo(added.keyId());
    }

    @Scenario
    void anImmediateRotationDeletesTheLeakedKeyThoughTheListIsBehind() {
        Customer customer = world.bound();
        customer.behaves(Trait.KEY_LIST_LAG, Duration.ofMillis(1500));

        for (int rotation = 0; rotation < 2; rotation++) {
            String leaked = customer.liveKeys().get(0);
            customer.rotate(true).is(201);
            assertThat(customer.liveKeys()).hasSize(1).doesNotContain(leaked);
        }
        customer.isSound().isAtRest();
    }

    @Scenario
    void aKeyThatIsTooNewToBeListedIsStillTheOneThatARotationReplaces() {
        Customer customer = world.bound();
        String first = customer.liveKeys().get(0);
        customer.behaves(Trait.KEY_LIST_LAG, Duration.ofSeconds(2));
        String keys = customer.path() + "/service-account/keys";
        Patiently.until(() -> world.api().get(keys).status() == 200);
        IssuedKey leaked = anotherKey(customer);
        customer.importKey(leaked.bytes(), ALREADY_BOUND).is(201);

        customer.rotate(true).is(201);

        assertThat(customer.liveKeys()).hasSize(2).contains(first).doesNotContain(leaked.keyId());
    }

    @Scenario
    void anEnrollmentStartsOverThoughTheNewAccountHasTheOldAddress() {
        Customer customer = world.bound();
        customer.behaves(Trait.ADDRESS_REUSED, true);
        String address = accountOf(customer);
        adminUnenrolls(customer);
        try (var hold = customer.holdBefore(TOKEN)) {
            var enrollment = Patiently.meanwhile(() -> enrollAnew(customer));
            hold.awaitArrival();
            world.google().playEmm().getServiceAccount(customer.id(), IssuedKey.Type.GOOGLE_CREDENTIALS);
            hold.release();
            enrollment.join();
        }

        customer.awaitRest().isIn("ENROLLED").isAtRest();
        customer.provision().is(201);

        assertThat(isServing(customer).at("/serviceAccount/email")).isEqualTo(address);
    }

    @Scenario
    void theAccountBeforeIsNotAdoptedWhileItIsStillAuthorized() {
        Customer customer = world.bound();
        IssuedKey admins = adminsKey(customer);
        customer.importKey(admins.bytes(), "").is(201);
        customer.behaves(Trait.UNSET_ACCOUNT_READS, true);

        world.google().accounts().deleteKey(admins.accountEmail(), admins.keyId());
        Response checked = customer.checkHealth().is(200).isAtRest();

        assertThat(checked.at("/health/status")).isEqualTo("REJECTED");
        assertThat(checked.at("/serviceAccount/email")).isEqualTo(admins.accountEmail());
    }
}
