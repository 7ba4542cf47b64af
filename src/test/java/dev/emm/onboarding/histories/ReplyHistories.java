package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** What Google's rarer replies mean, and what of them reaches the caller. */
abstract class ReplyHistories extends Histories {

    ReplyHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @EnumSource(names = {"DISABLED_CLIENT", "DELETED_CLIENT", "ROBOT_DISABLED"})
    void aDisabledKeyOrAccountIsRejectedAndIsNoOutage(GoogleError error) {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, TOKEN).answering(error).untilCleared());

        customer.accessToken().isProblem(422, "key-rejected");

        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("REJECTED");
    }

    @ParameterizedTest
    @CsvSource({"UNAUTHORIZED_CLIENT, unauthorized_client", "INVALID_SCOPE, invalid_scope"})
    void anyOtherErrorOfTheTokenEndpointIsPassedOn(GoogleError error, String code) {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, TOKEN).answering(error).untilCleared());

        Response answer = customer.accessToken().isProblem(503, "unavailable");

        assertThat(answer.at("/googleReason")).isEqualTo(code);
    }

    @Scenario
    void aSetAccountThatLandsAndAnswers499IsNeverFollowedByANewKey() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(LOSE_REPLY, SET_ACCOUNT).answering(GoogleError.CANCELLED));

        customer.provision();
        customer.provision("replaceKey", true);

        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isOne();
        customer.isSound().isIn("BOUND");
    }

    @ParameterizedTest
    @EnumSource(names = {"ABORTED", "SECURITY_POLICY_VIOLATED"})
    void aCallThatGoogleDidNotLookAtIsSentAgain(GoogleError error) {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(REFUSE, GET_SERVICE_ACCOUNT).answering(error));
        customer.suffers(Fault.of(REFUSE, SET_ACCOUNT).answering(error));

        customer.provision().is(201);

        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void keysThatCannotBeReadAreMintedThreeTimesAndThenTheCauseIsShown() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.UNREADABLE_KEYS, true);

        customer.async().provision().is(202);

        Response blocked = customer.awaitRest().isBlockedBy("key-rejected");
        assertThat(blocked.at("/work/problem/detail")).contains("neither JSON nor PKCS#12");
        assertThat(customer.atGoogle().keysMinted()).isEqualTo(3);
        customer.behaves(Trait.UNREADABLE_KEYS, false);
        customer.provision().is(201);
        customer.isSound();
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void aRotationWhoseKeysCannotBeReadEndsAndLeavesNoneOfThemAlive() {
        Customer customer = world.bound();
        List<String> keys = customer.liveKeys();
        customer.behaves(Trait.UNREADABLE_KEYS, true);

        customer.rotate(true).isProblem(422, "key-rejected").saying("neither JSON nor PKCS#12");

        assertThat(customer.count(INSERT_KEY)).isBetween(1, 3);
        assertThat(customer.liveKeys()).isEqualTo(keys);
        customer.isSound().isAtRest();
    }

    @ParameterizedTest
    @EnumSource(names = {"IAM_PERMISSION_DENIED", "BILLING_DISABLED"})
    void secretManagersReasonCodeIsKeptBesideItsStatus(GoogleError error) {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, ACCESS_VERSION).answering(error).untilCleared());

        Response answer = customer.accessToken().isProblem(503, "unavailable").saying(error.name());

        assertThat(answer.at("/googleReason")).isEqualTo("PERMISSION_DENIED");
        assertThat(answer.at("/googleCause")).isEqualTo(error.name());
    }

    @Scenario
    void anApiThatIsOffInTheCustomersProjectIsNotBlamedOnThisService() {
        Customer customer = world.enrolled();
        IssuedKey admins = adminsKey(customer);
        world.google().playEmm().setAccount(customer.id(), admins.accountEmail());
        customer.behaves(Trait.CUSTOMER_API_ENABLED, false);

        Response answer = customer.importKey(admins.bytes(), ALREADY_BOUND).isProblem(503, "unavailable");

        assertThat(answer.at("/googleReason")).isEqualTo("SERVICE_DISABLED");
        assertThat(answer.at("/detail")).contains("customer").doesNotContain("operator");
    }

    @Scenario
    void aShortOutageOfKmsDoesNotReplaceAKey() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.of(REFUSE, ACCESS_VERSION)
                .answering(GoogleError.KMS_UNAVAILABLE)
                .times(2));

        customer.provision().is(201);

        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.isSound();
    }

    @Scenario
    void aBoundKeyThatBadSignaturesHaveMadeAnEnrollmentDropReturns() {
        Customer customer = world.bound();
        try (var lies = customer.suffers(Fault.of(REFUSE, TOKEN).untilCleared())) {
            enrollAgain(customer);
            customer.awaitRest().isIn("ENROLLED");
        }

        customer.provision().is(201);

        customer.isSound().isIn("BOUND").isAtRest();
        assertThat(customer.atGoogle().keysMinted()).isOne();
    }

    @Scenario
    void aShortOutageOfKmsDoesNotMakeAnEnrollmentForgetABoundKey() {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, ACCESS_VERSION)
                .answering(GoogleError.KMS_UNAVAILABLE)
                .times(2));

        enrollAgain(customer);

        customer.isSound().isIn("BOUND");
    }

    @Scenario
    void anOutageOfKmsDoesNotLetARefusedDeleteEndAnEnterprise() {
        Customer customer = world.bound();
        customer.behaves(Trait.KMS_AVAILABLE, false);
        customer.suffers(UNAVAILABLE, UNENROLL);
        keepsSuffering(customer, REFUSE, UNENROLL);

        customer.async().offboard(false).is(202);

        Patiently.until(() -> customer.get().at("/work") == null || needsAttention(customer));
        customer.get().isIn("UNENROLLING");
        assertThat(versionsWithBoundKey(customer)).containsExactly(1);
    }

    @Scenario
    void forceDuringAnOutageOfKmsLeavesNoVersionEnabled() {
        Customer customer = world.bound();
        customer.suffers(Fault.of(REFUSE, ACCESS_VERSION)
                .answering(GoogleError.KMS_UNAVAILABLE)
                .times(3));

        customer.offboard(true).is(200);

        assertThat(customer.enabledVersions()).isEmpty();
    }
}
