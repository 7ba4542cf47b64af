package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The service goes on deleting a replaced key until Google no longer lists it, whatever work comes between. */
abstract class RotationHistories extends Histories {

    RotationHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anImmediateRotationEndsTheSuspectKeyEvenAfterOneThatIsBlocked(boolean askedAgain) {
        Customer customer = world.bound();
        try (var refusals = keepsSuffering(customer, REFUSE, DELETE_KEY)) {
            customer.rotate(true).isProblem(422, "google-refused");
            if (askedAgain) {
                customer.rotate(false).isProblem(422, "google-refused");
            }
        }
        List<String> suspects = customer.liveKeys();

        customer.rotate(true).is(201);

        assertThat(customer.liveKeys()).hasSize(1).doesNotContainAnyElementsOf(suspects);
        customer.isSound();
    }

    @Scenario
    void anImmediateRotationEndsTheSuspectKeyEvenAfterOneThatKeepsFailing() {
        Customer customer = world.bound();
        List<String> suspects;
        try (var outage = customer.stallsAt(DELETE_KEY)) {
            customer.async().rotate(true).is(202);
            Patiently.until(() -> outage.hits() > 1);
            suspects = customer.liveKeys();

            customer.async().rotate(true).is(202);
        }

        customer.isSound();
        assertThat(customer.liveKeys()).hasSize(1).doesNotContainAnyElementsOf(suspects);
    }

    @Scenario
    void aKeyIsNotRetiredByA404WhileGoogleListsIt() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        customer.behaves(Trait.REFUSAL_STATUS, 404);
        try (var refusals = keepsSuffering(customer, REFUSE, DELETE_KEY)) {
            customer.async().rotate(true).is(202);
            Patiently.until(() ->
                    refusals.hits() > 1 || !"RUNNING".equals(customer.get().at("/work/status")));

            assertThat(customer.liveKeys()).contains(old);
            assertThat(customer.events()).contains("KEY_ROTATED").doesNotContain("OLD_KEY_RETIRED");
        }

        customer.rotate(true).is(201);
        assertThat(customer.liveKeys()).hasSize(1).doesNotContain(old);
        assertThat(customer.events()).contains("OLD_KEY_RETIRED");
    }

    @Scenario
    void anOldKeyIsStillDeletedAfterAnImportHasReplacedItsRotation() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        try (var refusals = keepsSuffering(customer, REFUSE, DELETE_KEY)) {
            customer.rotate(true).isProblem(422, "google-refused");
        }

        customer.importKey(customer.versions().get(1).bytes(), ALREADY_BOUND).is(201);

        Patiently.untilAsserted(() -> assertThat(customer.liveKeys()).hasSize(1).doesNotContain(old));
        customer.isSound();
    }

    @Scenario
    void anOldKeyIsStillDeletedAfterADeleteThatWasRefused() {
        Customer customer = world.bound();
        customer.async().rotate(false).is(202);
        Patiently.until(() -> customer.events().contains("KEY_ROTATED"));
        List<String> overlapping = customer.liveKeys();
        deleteIsRefused(customer);
        adopt(customer).is(201);

        customer.rotate(true).is(201);

        assertThat(customer.liveKeys()).hasSize(1).doesNotContainAnyElementsOf(overlapping);
        customer.isSound();
    }

    @Scenario
    void aRotationWaitsForTheListToShowAnImportedKeyThatHasNoId() {
        Customer customer = world.bound();
        Duration lag = World.KEY_PATIENCE.dividedBy(2);
        customer.behaves(Trait.KEY_LIST_LAG, lag);
        Instant firstKeyListed = Instant.now().plus(lag);
        Patiently.until(() -> Instant.now().isAfter(firstKeyListed));
        IssuedKey imported = world.google().accounts().addKey(accountOf(customer), IssuedKey.Type.PKCS12);
        customer.importKey(imported.bytes(), ALREADY_BOUND + "&accountEmail=" + imported.accountEmail())
                .is(201);

        customer.async().rotate(true).is(202);

        customer.awaitRest().isAtRest();
        assertThat(customer.liveKeys()).doesNotContain(imported.keyId());
    }

    @Scenario
    void aRotationThatMeetsTheLimitOfTenKeysSaysSo() {
        Customer customer = world.bound();
        for (int keys = 1; keys < 10; keys++) {
            world.google().accounts().addKey(customer.atGoogle().accountSet(), GOOGLE_CREDENTIALS);
        }

        Response refused = customer.rotate(true).isProblem(422, "google-refused");

        assertThat(refused.at("/detail")).containsPattern("\\b(ten|10)\\b").doesNotContain("2025-09-30");
        assertThat(customer.liveKeys()).hasSize(10);
    }

    @Scenario
    void theKeysThatAreKeptAddNothingToTheCostOfARotation() {
        Customer customer = world.bound();
        int withNoneKept = callsOfARotation(customer);
        customer.storeDeadKeys(50);
        callsOfARotation(customer);

        // The margin is for calls that time out on a busy machine.
        assertThat(callsOfARotation(customer)).isLessThan(withNoneKept + 20);
    }

    /** The reaper's look that follows it counts too. */
    private static int callsOfARotation(Customer customer) {
        int before = customer.calls().size();
        customer.rotate(true).is(201);
        customer.retention().awaitLook();
        return customer.calls().size() - before;
    }
}
