package dev.emm.onboarding.provisioning;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACCOUNT_NOT_FOUND;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.CLOCK_SKEW;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.CREATE_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** The main job's tables of refusals and unknown outcomes, and the quiet period. */
class TroubledProvisioningIT {

    private final World world = World.shared();

    @Scenario
    void aPkcs12KeyThatNoRecordNamesStaysSinceNobodyKnowsItsAccount() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);

        try (var held = customer.holdBefore(GET_SERVICE_ACCOUNT)) {
            customer.async().provision("keyType", "pkcs12").is(202);
            held.awaitArrival();
            // What a replica leaves behind when it dies between storing a key and recording it.
            IssuedKey lost = world.google().playEmm().getServiceAccount(customer.id(), IssuedKey.Type.PKCS12);
            String secret = world.google()
                    .secretManager()
                    .secretOf(customer.id())
                    .orElseThrow()
                    .getName();
            world.google().secretManager().addVersion(secret, lost.bytes());
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.enabledAfterRetention()).containsExactly(1, 2);
    }

    @Scenario
    void aLateGetServiceAccountCannotVoidTheKeyThatFollowsIt() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(ACT_LATE, GET_SERVICE_ACCOUNT).withDelay(World.TIMEOUT));

        customer.provision().is(201);

        List<RecordedCall> mints = world.google().calls().of(customer.id(), GET_SERVICE_ACCOUNT);
        assertThat(Duration.between(mints.get(0).arrivedAt(), mints.get(1).arrivedAt()))
                .isGreaterThanOrEqualTo(World.QUIET);
        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void aRepeatedSetAccountIsProvedAgain() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(UNAVAILABLE, SET_ACCOUNT).times(2));

        customer.provision().is(201);

        assertThat(world.google().proofs().of(customer.id())).hasSize(3).allMatch(ProofMonitor.SetAccount::proved);
        customer.isSound();
    }

    @Scenario
    void aRefusedRepeatOfSetAccountCountsIfTheAccountCanRead() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.SET_ACCOUNT_REPEATABLE, false);
        customer.behaves(Trait.MASTER_READS_BOUND, false);
        customer.suffers(LOSE_REPLY, SET_ACCOUNT);

        customer.provision().is(201).isIn("BOUND");

        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.isSound();
    }

    @Scenario
    void aFirstSetAccountThatIsRefusedGoesBackAndKeepsTheKey() {
        Customer customer = world.enrolled();
        customer.suffers(THROTTLE, SET_ACCOUNT);
        customer.suffers(REFUSE, SET_ACCOUNT);

        Response refused = customer.provision().isProblem(422, "google-refused").isIn("KEY_VERIFIED");

        assertThat(refused.at("/googleStatus")).startsWith("4");
        assertThat(customer.enabledVersions()).containsExactly(1);
        customer.isSound().isBlockedBy("google-refused");
    }

    @Scenario
    void aKeyLostWhileBindingBlocksAndAnImportIsTheWayOut() {
        Customer customer = world.enrolled();
        try (var outage = customer.suffers(Fault.of(UNAVAILABLE, SET_ACCOUNT).untilCleared())) {
            customer.async().provision();
            world.google()
                    .secretManager()
                    .disable(customer.awaitProblem("outcome-unknown").at("/serviceAccount/secretVersion"));
            customer.awaitRest().isIn("BINDING").isBlockedBy("key-lost");
        }
        assertThat(customer.atGoogle().keysMinted()).isOne();

        IssuedKey own = world.google().accounts().newAdminAccount(customer.id(), GOOGLE_CREDENTIALS);
        customer.importKey(own.bytes(), "").is(201).isIn("BOUND");

        customer.isSound();
    }

    @Scenario
    void aKeyLostBeforeAnySetAccountLeftIsReplaced() {
        Customer customer = world.enrolled();
        try (var stall = customer.stallsAt(SET_ACCOUNT)) {
            customer.async().provision();
            world.google()
                    .secretManager()
                    .destroy(customer.awaitProblem("unavailable").at("/serviceAccount/secretVersion"));
            Patiently.until(() -> customer.versions().size() == 2);
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.events()).contains("BINDING_WITHDRAWN");
    }

    @Scenario
    void aKeyThatNeverWorksIsReplacedAndTheThirdBlocks() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.KEY_DELAY, Duration.ofDays(1));

        customer.provision().isProblem(422, "key-rejected").isIn("KEY_STORED");

        assertThat(customer.atGoogle().keysMinted()).isEqualTo(3);
        assertThat(customer.enabledVersions()).as("doubt destroys nothing").containsExactly(1, 2, 3);
        assertThat(customer.count(SET_ACCOUNT)).isZero();

        world.google().accounts().activateKeys(customer.id());
        customer.provision().is(201);
        assertThat(customer.enabledAfterRetention()).containsExactly(3);
        customer.isSound();
    }

    @Scenario
    void accountNotFoundOnceReplacesAndDestroysNothing() {
        Customer customer = world.enrolled();
        customer.provision("bind", false).is(201);
        var hiccup = customer.suffers(ACCOUNT_NOT_FOUND, TOKEN);

        customer.bind().is(200);

        assertThat(hiccup.hits()).isOne();
        assertThat(customer.atGoogle().keysMinted()).isOne();
        assertThat(customer.count(DESTROY_VERSION)).isZero();
        customer.isSound();
    }

    @Scenario
    void aWrongClockNeverCountsAgainstAKey() {
        Customer customer = world.enrolled();
        try (var skew = customer.suffers(Fault.of(CLOCK_SKEW, TOKEN).untilCleared())) {
            customer.async().provision();
            assertThat(customer.awaitProblem("unavailable").at("/work/problem/detail"))
                    .contains("clock");
            Instant patienceOver = Instant.now().plus(World.KEY_PATIENCE.multipliedBy(2));
            Patiently.until(() ->
                    customer.calls().stream().anyMatch(call -> call.arrivedAt().isAfter(patienceOver)));
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.atGoogle().keysMinted()).isOne();
    }

    @Scenario
    void aSecretWithNoVersionGetsOneBeforeSetAccount() {
        Customer customer = world.enrolled();
        world.google().secretManager().createSecret("emm-esa-" + customer.id(), Map.of("managed-by", "emm-onboarding"));

        customer.provision().is(201);

        assertThat(customer.calls()).extracting(RecordedCall::method).containsSubsequence(ADD_VERSION, SET_ACCOUNT);
        customer.isSound();
    }

    @Scenario
    void aForeignSecretStopsTheWorkBeforeAnyKeyExists() {
        Customer customer = world.enrolled();
        String foreign = world.google().secretManager().createSecret("emm-esa-" + customer.id(), Map.of());

        customer.async().provision().is(202);

        assertThat(customer.awaitProblem("unavailable").isIn("ENROLLED").at("/work/problem/detail"))
                .contains("managed-by");
        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isZero();
        world.google().secretManager().deleteSecret(foreign);
        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void anExhaustedQuotaHasTheSameKeyWrittenLater() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(THROTTLE, ADD_VERSION).times(2));

        customer.provision().is(201);

        assertThat(customer.count(ADD_VERSION)).isEqualTo(3);
        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.isSound();
    }

    @Scenario
    void aKeyThatCannotBeStoredIsDroppedWhenPatienceEnds() {
        Customer customer = world.enrolled();
        try (var denied = customer.suffers(Fault.of(REFUSE, ADD_VERSION).untilCleared())) {
            customer.async().provision();
            assertThat(customer.awaitProblem("unavailable").at("/work/problem/detail"))
                    .contains("PERMISSION_DENIED");
            Patiently.until(() -> customer.atGoogle().keysMinted() == 2);
        }

        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void aDisabledApiIsBlamedOnOurSetUpAndWaitedOut() {
        Customer customer = world.enrolled();
        try (var disabled =
                customer.suffers(Fault.of(API_DISABLED, GET_SERVICE_ACCOUNT).untilCleared())) {
            customer.async().provision();

            Response waiting = customer.awaitProblem("unavailable");

            assertThat(waiting.at("/work/status")).isEqualTo("RUNNING");
            assertThat(waiting.at("/work/problem/detail")).contains("not at fault");
        }
        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void retryAfterIsHonoured() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(THROTTLE, GET_SERVICE_ACCOUNT).withDelay(Duration.ofSeconds(2)));

        customer.provision().is(201);

        List<RecordedCall> tries = world.google().calls().of(customer.id(), GET_SERVICE_ACCOUNT);
        assertThat(Duration.between(tries.get(0).arrivedAt(), tries.get(1).arrivedAt()))
                .isGreaterThan(Duration.ofMillis(1_900));
        customer.isSound();
    }

    @Scenario
    void oneBrokenEnterpriseDoesNotHoldUpAnother() {
        Customer broken = world.enrolled();
        try (var outage = broken.suffers(Fault.of(UNAVAILABLE, CREATE_SECRET).untilCleared())) {
            broken.async().provision();
            Patiently.until(() -> outage.hits() > 25);

            Customer other = world.enrolled();
            other.provision().is(201);

            other.isSound();
        }
        broken.isSound().isIn("BOUND");
    }

    @Scenario
    void versionsAreFoundEvenWhileListsLag() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.VERSION_LAG, Duration.ofHours(1));
        customer.provision("bind", false).is(201);

        customer.provision("replaceKey", true).is(201);
        assertThat(customer.enabledAfterRetention()).containsExactly(2);

        customer.offboard(false).is(200);
        assertThat(customer.enabledVersions()).isEmpty();
    }
}
