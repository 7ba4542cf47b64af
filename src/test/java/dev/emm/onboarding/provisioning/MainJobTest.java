package dev.emm.onboarding.provisioning;

import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.CREATE_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.api.Test;

/** One pass of the main job, through the whole service. */
class MainJobTest {

    private final World world = World.shared();

    @Test
    void anEnrolledEnterpriseIsBoundInSixCallsOfWhichTwoWrite() {
        Customer customer = world.enrolled();
        int before = customer.calls().size();

        Response bound = world.api()
                .post(customer.path() + "/service-account")
                .is(201)
                .isIn("BOUND")
                .isAtRest();

        assertThat(bound.header("Location")).isEqualTo(customer.path());
        assertThat(bound.at("/serviceAccount/email"))
                .isEqualTo(customer.atGoogle().accountSet());
        assertThat(bound.at("/serviceAccount/keyId"))
                .isEqualTo(customer.liveKeys().get(0));
        assertThat(bound.at("/serviceAccount/secretVersion"))
                .isEqualTo("projects/sandbox-project/secrets/emm-esa-" + customer.id() + "/versions/1");
        assertThat(bound.at("/health/status")).isEqualTo("OK");
        assertThat(customer.calls().stream().skip(before).map(RecordedCall::method))
                .containsExactly(CREATE_SECRET, GET_SERVICE_ACCOUNT, ADD_VERSION, ACCESS_VERSION, TOKEN, SET_ACCOUNT);
        assertThat(customer.versions()).singleElement().matches(StoredVersion::checksummed);
        assertThat(customer.events())
                .containsExactly("ENROLLED", "KEY_REQUESTED", "KEY_STORED", "KEY_VERIFIED", "BINDING", "BOUND");
        customer.isSound();
    }
}
