package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Retention;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The reaper destroys late, and only a key that Google has called dead at every look. These tests move its clock. */
abstract class ReaperHistories extends Histories {

    private static final Duration NEARLY = Retention.WHOLE.minusHours(1);

    private final Replica replica;

    ReaperHistories(World world, Replica replica) {
        super(world);
        this.replica = replica;
    }

    @ParameterizedTest
    @EnumSource
    void aRotatedKeyStaysEnabledForTheRetentionAndIsThenDestroyed(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        customer.rotate(true).is(201);

        customer.retention().move(NEARLY);
        assertThat(customer.enabledVersions()).containsExactly(1, 2);
        Patiently.until(() -> replica.metric("emm_reaper_waiting") >= 1);

        customer.retention().move(Duration.ofHours(1));
        assertThat(destroyedVersions(customer)).containsExactly(1);
        assertThat(eventsOf(customer, "KEY_DESTROYED", "secretVersion"))
                .singleElement()
                .asString()
                .endsWith("/versions/1");
        assertThat(actorsOf(customer, "KEY_DESTROYED")).containsExactly("system");
        customer.get().isAtRest();
    }

    @Scenario
    void anUntroubledOnboardingLeavesItNothingToLookAt() {
        Customer customer = world.bound();
        int calls = customer.calls().size();

        customer.retention().passes();

        assertThat(customer.calls()).hasSize(calls);
    }

    @Scenario
    void oneContraryAnswerStartsTheWaitAnew() {
        Customer customer = rotated();
        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ofHours(1));
        customer.retention().move(NEARLY);
        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ZERO);

        customer.retention().move(NEARLY);
        customer.retention().move(NEARLY);
        assertThat(destroyedVersions(customer)).isEmpty();

        customer.retention().move(Duration.ofHours(1));
        assertThat(destroyedVersions(customer)).containsExactly(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"TOKEN", "ACCESS_VERSION"})
    void unknownIsNoAnswer(Method failing) {
        Customer customer = rotated();
        try (var outage = keepsSuffering(customer, UNAVAILABLE, failing)) {
            customer.retention().move(Retention.WHOLE);
            assertThat(destroyedVersions(customer)).isEmpty();
        }

        Patiently.untilAsserted(() -> assertThat(destroyedVersions(customer)).containsExactly(1));
    }

    @Scenario
    void nothingGoesWhileTheCurrentKeyIsRejectedToo() {
        Customer customer = world.bound();
        customer.importKey(anotherKey(customer).bytes(), ALREADY_BOUND).is(201);
        customer.behaves(Trait.INCIDENT, Incident.BAD_SIGNATURES);

        customer.retention().passes();

        assertThat(customer.enabledVersions()).containsExactly(1, 2);
    }

    @Scenario
    void aDestructionWhoseReplyIsLostIsToldOnce() {
        Customer customer = rotated();
        customer.suffers(LOSE_REPLY, DESTROY_VERSION);

        customer.retention().passes();

        Patiently.untilAsserted(() -> assertThat(customer.events()).containsOnlyOnce("KEY_DESTROYED"));
    }

    @Scenario
    void aConfirmedEndDisablesAndTheReaperDestroys() {
        Customer customer = rotated();
        customer.offboard(false).is(200);
        assertThat(customer.enabledVersions()).isEmpty();

        customer.retention().move(NEARLY);
        assertThat(destroyedVersions(customer)).isEmpty();

        customer.retention().move(Duration.ofHours(1));
        assertThat(destroyedVersions(customer)).containsExactly(1, 2);
    }

    @Scenario
    void whatForceHasDisabledStays() {
        Customer customer = world.bound();
        customer.offboard(true).is(200);
        adminUnenrolls(customer);

        customer.retention().passes();

        assertThat(destroyedVersions(customer)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"enrolment", "failed import", "enabled by hand"})
    void whatComesAfterAConfirmedEndCallsItsDestructionOff(String what) {
        Customer customer = boundToAdminsAccount();
        customer.offboard(false).is(200);
        customer.retention().awaitLook();

        switch (what) {
            case "enrolment" -> {
                enrollAnew(customer).is(201);
                adminUnenrolls(customer);
            }
            case "failed import" -> importIsThrottled(customer, adminsKey(customer), "");
            default ->
                world.google().secretManager().enable(customer.versions().get(0).name());
        }
        customer.retention().passes();

        assertThat(destroyedVersions(customer)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void afterAnInferredEndTheKeyOfADeletedAccountGoes(IssuedKey.Type type) {
        Customer customer = world.enrolled();
        customer.provision("keyType", type.wireName()).is(201);
        adminUnenrolls(customer);
        customer.offboard(false).is(200);

        customer.retention().passes();

        assertThat(destroyedVersions(customer)).containsExactly(1);
    }

    @Scenario
    void nothingGoesWhileGoogleShowsAnEnterpriseThatHasNoValidKey() {
        Customer customer = rotated();
        enrollAnew(customer).is(201);

        customer.retention().passes();
        assertThat(customer.enabledVersions()).containsExactly(1, 2);

        customer.provision().is(201);
        customer.retention().passes();
        assertThat(customer.enabledVersions()).containsExactly(3);
    }

    private Customer rotated() {
        Customer customer = world.bound();
        customer.rotate(true).is(201);
        customer.retention().awaitLook();
        return customer;
    }
}
