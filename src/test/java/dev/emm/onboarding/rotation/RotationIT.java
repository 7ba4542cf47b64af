package dev.emm.onboarding.rotation;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_KEYS;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Promises;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RotationIT {

    private final World world = World.shared();

    @Scenario
    void theOldKeyWorksThroughTheOverlapAndThenGoes() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);

        Response rotated = customer.rotate(false).is(201).isIn("BOUND").isAtRest();

        assertThat(customer.liveKeys())
                .containsExactly(rotated.at("/serviceAccount/keyId"))
                .doesNotContain(old);
        assertThat(customer.enabledAfterRetention()).containsExactly(2);
        assertThat(customer.events()).endsWith("KEY_ROTATED", "OLD_KEY_RETIRED", "KEY_DESTROYED");
        assertThat(Duration.between(arrivalOf(customer, INSERT_KEY), arrivalOf(customer, DELETE_KEY)))
                .isGreaterThanOrEqualTo(Duration.ofSeconds(2));
        customer.isSound();
    }

    @Scenario
    void keysThatWereThereBeforeAreListedAndLeftAlone() {
        Customer customer = world.bound();
        String foreign = world.google()
                .accounts()
                .addKey(customer.atGoogle().accountSet(), PKCS12)
                .keyId();
        customer.suffers(LOSE_REPLY, INSERT_KEY);

        String current = customer.rotate(true).is(201).at("/serviceAccount/keyId");

        Response listed =
                world.api().get(customer.path() + "/service-account/keys").is(200);
        assertThat(listed.each("keys", "id")).containsExactly(foreign, current);
        assertThat(listed.each("keys", "current")).containsExactly("false", "true");
        assertThat(listed.each("keys", "type")).containsExactly("pkcs12", "googleCredentials");
        customer.isSound();
    }

    @Scenario
    void aNewKeyThatNeverWorksLeavesTheOldOneCurrentAndLatest() {
        Customer customer = world.bound();
        List<String> keys = customer.liveKeys();
        customer.behaves(Trait.KEY_DELAY, Duration.ofDays(1));

        customer.rotate(true).isProblem(422, "key-rejected");

        assertThat(customer.isSound().isAtRest().at("/serviceAccount/keyId")).isEqualTo(keys.get(0));
        assertThat(customer.liveKeys()).isEqualTo(keys);
        assertThat(customer.enabledAfterRetention()).containsExactly(1, 3);
    }

    @Scenario
    void aClosedApiLeavesTheEnterpriseAtRestAndUnchanged() {
        Customer customer = world.bound();
        String account = customer.get().at("/serviceAccount");
        customer.behaves(Trait.KEYS_API_OPEN, false);

        customer.rotate(false).isProblem(422, "google-refused").saying("2025-09-30");
        world.api().get(customer.path() + "/service-account/keys").isProblem(422, "google-refused");

        assertThat(customer.isSound().isAtRest().at("/serviceAccount")).isEqualTo(account);
    }

    @Scenario
    void aRefusalAfterALostKeyDeletesThatKey() {
        Customer customer = world.bound();
        List<String> keys = customer.liveKeys();
        customer.suffers(LOSE_REPLY, INSERT_KEY);
        customer.suffers(REFUSE, INSERT_KEY);

        customer.rotate(true).isProblem(422, "google-refused");

        assertThat(customer.liveKeys()).isEqualTo(keys);
        customer.isSound().isAtRest();
    }

    @Scenario
    void aNewKeyThatDiesInTheOverlapKeepsTheOldOneAdoptable() {
        Customer customer = world.bound();
        String old = customer.liveKeys().get(0);
        try (var stall =
                customer.suffers(Fault.of(THROTTLE, LIST_KEYS).skipping(1).untilCleared())) {
            customer.async().rotate(true).is(202);
            String successor = customer.awaitProblem("unavailable").at("/serviceAccount/keyId");
            world.google().accounts().deleteKey(customer.atGoogle().accountSet(), successor);
            customer.awaitRest().isBlockedBy("key-rejected");
        }

        assertThat(customer.importKey(new byte[0], "?alreadyBound=true").is(201).at("/serviceAccount/keyId"))
                .isEqualTo(old);

        customer.isSound();
    }

    @Scenario
    void aNewKeyThatWorksAndThenFaltersIsWaitedFor() {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, TOKEN).skipping(2).times(5));

        customer.rotate(true).is(201);

        assertThat(customer.enabledAfterRetention()).containsExactly(2);
        customer.isSound();
    }

    @Scenario
    void onlyABoundEnterpriseRotates() {
        Customer customer = world.enrolled();

        customer.rotate(true).isProblem(409, "out-of-order");
        world.api().get(customer.path() + "/service-account/keys").isProblem(409, "out-of-order");
    }

    @Scenario
    void anImmediateRotationCutsAnOverlapShortAndMakesAKeyOfItsOwn() {
        try (var own = new World()) {
            own.start("emm.rotation.overlap=1h");
            Customer customer = own.bound();
            customer.async().rotate(false).is(202);
            Patiently.until(() -> customer.events().contains("KEY_ROTATED"));
            List<String> overlapping = customer.liveKeys();
            customer.async().rotate(false).is(202);

            customer.rotate(true).is(201);

            assertThat(overlapping).hasSize(2);
            assertThat(customer.liveKeys()).hasSize(1).doesNotContainAnyElementsOf(overlapping);
            customer.isSound();
        }
    }

    @Scenario
    void anOldKeyIsRotatedWithoutARequestOnlyIfThatIsTurnedOn() {
        try (var own = new World()) {
            own.start("emm.rotation.max-age=90d");
            Customer young = own.bound();
            Customer old = own.bound();
            Customer unconfigured = world.bound();
            String age = "UPDATE enterprise SET key_issued_at = now() - interval '91 days' WHERE id = ?";
            world.database().sql(age, unconfigured.id());
            own.database().sql(age, old.id());

            Patiently.until(() -> old.events().contains("OLD_KEY_RETIRED"));

            assertThat(own.api().get(old.path() + "/events").each("events", "actor"))
                    .endsWith("system");
            assertThat(List.of(young, unconfigured)).allMatch(customer -> customer.count(LIST_KEYS) == 0);
            old.isSound();
        }
    }

    @Test
    @Tag("slow")
    void aHundredRotationsWithLostRepliesLeaveOneKeyAndOneVersion() {
        try (var own = new World()) {
            // A hundred quiet periods must be quick. Calls that time out for it only add to the trouble.
            own.start(
                    "emm.google.timeout=300ms", "emm.work.settle=0s", "emm.work.retry-min=10ms", "emm.work.poll=40ms");
            Customer customer = own.bound();
            List<Method> calls = List.of(INSERT_KEY, ADD_VERSION, DELETE_KEY, LIST_KEYS);

            for (int rotation = 0; rotation < 100; rotation++) {
                var loss = customer.suffers(LOSE_REPLY, calls.get(rotation % calls.size()));
                customer.rotate(true).is(201);
                assertThat(loss.hits()).isOne();
            }

            assertThat(customer.liveKeys()).containsExactly(customer.get().at("/serviceAccount/keyId"));
            // The reaper's calls can time out too. It then keeps that version until a later look gets an answer.
            Patiently.untilAsserted(
                    () -> assertThat(customer.enabledAfterRetention()).hasSize(1));
            assertThat(new Promises(own.google(), own.database(), Duration.ofMillis(300)).broken())
                    .isEmpty();
        }
    }

    private Instant arrivalOf(Customer customer, Method method) {
        return world.google().calls().of(customer.id(), method).get(0).arrivedAt();
    }
}
