package dev.emm.onboarding.offboarding;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACCOUNT_NOT_FOUND;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.secretmanager.v1.SecretVersion.State;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;

class OffboardingIT {

    private final World world = World.shared();

    @Scenario
    void itUnenrollsAndOnlyThenDisablesTheVersions() {
        Customer customer = world.bound();

        Response ended = customer.offboard(false).is(200).isIn("UNENROLLED").isAtRest();

        assertThat(ended.at("/serviceAccount")).isNull();
        assertThat(customer.calls()).extracting(RecordedCall::method).containsSubsequence(UNENROLL, DISABLE_VERSION);
        assertThat(customer.versions()).extracting(StoredVersion::state).containsExactly(State.DISABLED);
        customer.offboard(false).is(200);
        assertThat(customer.count(UNENROLL)).isOne();
        customer.isSound();
    }

    @Scenario
    void aVersionThatIsSlowToDisableHoldsUpNoOther() {
        Customer customer = world.bound();
        var secrets = world.google().secretManager();
        String secret = customer.versions().get(0).name().replaceAll("/versions/.*", "");
        IntStream.range(0, 20).forEach(number -> secrets.addVersion(secret, "no key".getBytes(UTF_8)));
        var slow = customer.holdBefore(DISABLE_VERSION);

        var ended = Patiently.meanwhile(() -> customer.offboard(true));

        slow.awaitArrival();
        Patiently.untilAsserted(() -> assertThat(customer.enabledVersions()).hasSize(1));
        assertThat(ended).isNotDone();
        slow.release();
        customer.awaitRest().isIn("UNENROLLED");
        assertThat(customer.enabledVersions()).isEmpty();
    }

    @Scenario
    void aRefusalBlocksAndKeepsTheKeyEvenIfItsAccountIsNotFoundOnce() {
        Customer customer = world.bound();
        customer.suffers(REFUSE, UNENROLL);
        customer.suffers(ACCOUNT_NOT_FOUND, TOKEN);

        customer.offboard(false)
                .isProblem(422, "google-refused")
                .isIn("UNENROLLING")
                .saying("force");

        assertThat(customer.enabledVersions()).containsExactly(1);
        customer.offboard(false).is(200);
        customer.isSound();
    }

    @Scenario
    void anEnterpriseThatItsAdminUnenrolledIsConfirmedByItsDeadKey() {
        Customer customer = world.bound();
        world.google().playEmm().unenroll(customer.id());

        customer.offboard(false).is(200).isIn("UNENROLLED");

        customer.isSound();
    }

    @Scenario
    void withoutAKeyOnlyAnAttemptThatMayHaveLandedConfirmsARefusal() {
        Customer refused = world.enrolled();
        refused.suffers(REFUSE, UNENROLL);
        refused.offboard(false).isProblem(422, "google-refused");

        Customer lost = world.enrolled();
        lost.suffers(LOSE_REPLY, UNENROLL);
        lost.offboard(false).is(200);
        lost.isSound();
    }

    @Scenario
    void aKeyThatIsMerelyTooNewConfirmsNothing() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.KEY_DELAY, Duration.ofDays(1));
        customer.async().provision();
        customer.awaitProblem("key-not-ready");
        customer.suffers(Fault.of(REFUSE, UNENROLL).untilCleared());

        customer.offboard(false).isProblem(422, "google-refused");

        assertThat(customer.enabledVersions()).isNotEmpty();
    }

    @Scenario
    void forceAsksGoogleNothingIsAuditedAndCanBeUndone() {
        Customer customer = world.bound();
        String version = customer.get().at("/serviceAccount/secretVersion");

        customer.offboard(true).is(200).isIn("UNENROLLED");

        assertThat(customer.count(UNENROLL)).isZero();
        assertThat(customer.events()).endsWith("UNENROLLED_BY_FORCE");
        assertThat(customer.versions()).extracting(StoredVersion::state).containsExactly(State.DISABLED);

        world.google().secretManager().enable(version);
        customer.importKey(new byte[0], "?alreadyBound=true").is(201).isIn("BOUND");
        customer.isSound();
    }

    @Scenario
    void forceTakesOverFromAnOffboardingThatGetsNowhere() {
        Customer customer = world.bound();
        customer.stallsAt(UNENROLL);
        customer.async().offboard(false).is(202);

        customer.offboard(true).is(200);

        customer.isSound().isIn("UNENROLLED");
    }

    @Scenario
    void aVersionThatLandsLateIsDestroyedToo() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(ACT_LATE, ADD_VERSION).withDelay(World.TIMEOUT));
        customer.provision().is(201);

        customer.offboard(false).is(200);

        customer.isSound();
        assertThat(customer.versions()).hasSize(2);
    }

    @Scenario
    void aForeignSecretIsNotTouched() {
        Customer customer = world.enrolled();
        String foreign = world.google().secretManager().createSecret("emm-esa-" + customer.id(), Map.of());
        world.google().secretManager().addVersion(foreign, "somebody else's".getBytes(UTF_8));

        customer.offboard(false).is(200);

        assertThat(customer.enabledVersions()).containsExactly(1);
        assertThat(customer.count(Method.ACCESS_VERSION)).isZero();
    }
}
