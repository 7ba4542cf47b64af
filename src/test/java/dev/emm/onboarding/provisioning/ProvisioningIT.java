package dev.emm.onboarding.provisioning;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The main job's table, row by row. */
class ProvisioningIT {

    private final World world = World.shared();

    @Scenario
    void anUnknownEnterpriseIsNotFound() {
        Customer customer = world.unrecorded();

        customer.provision().isProblem(404, "enterprise-not-found");

        assertThat(customer.calls()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"googleCredentials,false", "googleCredentials,true", "pkcs12,false"})
    void googlesOwnLibraryLoadsTheStoredKeyAndWinsAToken(String keyType, boolean base64) throws IOException {
        Customer customer = world.enrolled();
        customer.behaves(Trait.BASE64_KEY_DATA, base64);
        Response bound = customer.provision("keyType", keyType).is(201);
        byte[] stored = world.google()
                .secretManager()
                .version(bound.at("/serviceAccount/secretVersion"))
                .bytes();

        ServiceAccountCredentials.Builder loaded = keyType.equals("pkcs12")
                ? ServiceAccountCredentials.newBuilder()
                        .setClientEmail(bound.at("/serviceAccount/email"))
                        .setPrivateKey(pkcs12Key(stored))
                : ServiceAccountCredentials.fromStream(new ByteArrayInputStream(stored)).toBuilder();
        String token = loaded.setTokenServerUri(URI.create(world.google().tokenUrl()))
                .setScopes(List.of(SimulatedAccounts.SCOPE))
                .build()
                .refreshAccessToken()
                .getTokenValue();

        assertThat(bound.at("/serviceAccount/keyType")).isEqualTo(keyType);
        assertThat(world.google().accounts().holderOf(token))
                .contains(customer.atGoogle().accountSet());
    }

    @Test
    void fiftyConcurrentRequestsMintOneKey() {
        Customer customer = world.enrolled();

        List<Response> answers = Patiently.together(50, request -> customer.provision());

        // A request that arrives after the work has ended is out of order.
        assertThat(answers).extracting(Response::status).contains(201).isSubsetOf(201, 409);
        assertThat(answers).allSatisfy(answer -> answer.isIn("BOUND"));
        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.isSound();
    }

    @Scenario
    void anEqualRequestJoinsTheWorkAndAnotherIsRefused() {
        Customer customer = world.enrolled();
        try (var stall = customer.stallsAt(GET_SERVICE_ACCOUNT)) {
            Response accepted = customer.async().provision().is(202);
            customer.awaitProblem("unavailable");

            assertThat(accepted.header("Location")).isEqualTo(customer.path());
            assertThat(accepted.header("Retry-After")).isEqualTo("1");
            customer.async()
                    .provision("bind", true, "keyType", "googleCredentials")
                    .is(202)
                    .isIn("KEY_REQUESTED");
            customer.provision("bind", false).isProblem(409, "work-in-progress").isIn("KEY_REQUESTED");
            customer.provision("keyType", "pkcs12").isProblem(409, "work-in-progress");
        }

        customer.isSound().isIn("BOUND");
        assertThat(customer.atGoogle().keysMinted()).isOne();
    }

    @Scenario
    void blockedWorkResumesTowardTheNewGoal() {
        Customer customer = world.enrolled();
        customer.suffers(REFUSE, GET_SERVICE_ACCOUNT);
        customer.provision().isProblem(422, "google-refused").isIn("ENROLLED");
        customer.get().isBlockedBy("google-refused");

        customer.provision("bind", false).is(201).isIn("KEY_VERIFIED").isAtRest();

        assertThat(customer.count(SET_ACCOUNT)).isZero();
        customer.isSound();
    }

    @Scenario
    void blockedInBindingItCanOnlyGoForward() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.Kind.UNAVAILABLE, SET_ACCOUNT);
        try (var refusals = customer.suffers(Fault.of(REFUSE, SET_ACCOUNT).untilCleared())) {
            customer.provision().isProblem(422, "google-refused").isIn("BINDING");
        }
        int calls = customer.calls().size();

        customer.provision("bind", false).isProblem(409, "out-of-order").isIn("BINDING");
        customer.provision("replaceKey", true).isProblem(409, "out-of-order");
        assertThat(customer.calls()).hasSize(calls);

        customer.provision().is(201).isIn("BOUND");
        customer.isSound();
    }

    @Scenario
    void aVerifiedKeyIsUsedAgain() {
        Customer customer = world.enrolled();
        String keyId = customer.provision("bind", false).is(201).at("/serviceAccount/keyId");
        int calls = customer.calls().size();

        customer.provision("bind", false).is(200).isIn("KEY_VERIFIED");
        customer.provision("keyType", "pkcs12").isProblem(409, "out-of-order").saying("replaceKey");
        assertThat(customer.calls()).hasSize(calls);

        assertThat(customer.provision().is(201).isIn("BOUND").at("/serviceAccount/keyId"))
                .isEqualTo(keyId);
        customer.isSound();
    }

    @Scenario
    void replaceKeyMintsAnotherAndLeavesTheVoidedOneToTheReaper() {
        Customer customer = world.enrolled();
        customer.provision("bind", false).is(201);

        Response replaced = customer.provision("bind", false, "replaceKey", true, "keyType", "pkcs12")
                .is(201);

        assertThat(replaced.at("/serviceAccount/keyType")).isEqualTo("pkcs12");
        assertThat(customer.enabledAfterRetention()).containsExactly(2);
        customer.isSound();
    }

    @Scenario
    void aRefusedReplacementKeepsTheEarlierKey() {
        Customer customer = world.enrolled();
        String keyId = customer.provision("bind", false).at("/serviceAccount/keyId");
        customer.suffers(Fault.Kind.THROTTLE, GET_SERVICE_ACCOUNT);
        customer.suffers(REFUSE, GET_SERVICE_ACCOUNT);

        customer.provision("replaceKey", true).isProblem(422, "google-refused").isIn("KEY_VERIFIED");

        assertThat(customer.bind().is(200).at("/serviceAccount/keyId")).isEqualTo(keyId);
        customer.isSound();
    }

    @Scenario
    void aRefusedReplacementForgetsAKeyThatMayBeVoid() {
        Customer customer = world.enrolled();
        customer.provision("bind", false).is(201);
        customer.suffers(LOSE_REPLY, GET_SERVICE_ACCOUNT);
        customer.suffers(REFUSE, GET_SERVICE_ACCOUNT);

        customer.provision("replaceKey", true).isProblem(422, "google-refused").isIn("ENROLLED");

        assertThat(customer.isSound().at("/serviceAccount")).isNull();
    }

    @Scenario
    void aBoundEnterpriseIsOutOfOrderAndGoogleIsNotAsked() {
        Customer customer = world.bound();
        int calls = customer.calls().size();

        customer.provision().isProblem(409, "out-of-order").isIn("BOUND");
        customer.provision("replaceKey", true).isProblem(409, "out-of-order");
        customer.bind().is(200).isIn("BOUND");

        assertThat(customer.calls()).hasSize(calls);
    }

    @Scenario
    void anUnenrolledEnterpriseIsOutOfOrder() {
        Customer customer = world.bound();
        customer.offboard(false).is(200);

        customer.provision().isProblem(409, "out-of-order").isIn("UNENROLLED");
        customer.bind().isProblem(409, "out-of-order");
    }

    @Scenario
    void bindingNeedsAKeyAndProvesItAgain() {
        Customer customer = world.enrolled();
        int calls = customer.calls().size();
        customer.bind().isProblem(409, "out-of-order").isIn("ENROLLED");
        assertThat(customer.calls()).hasSize(calls);

        customer.provision("bind", false, "keyType", "pkcs12").is(201);
        customer.bind().is(200).isIn("BOUND");

        assertThat(customer.count(TOKEN)).isEqualTo(2);
        customer.isSound();
    }

    private static PrivateKey pkcs12Key(byte[] file) throws IOException {
        try {
            return com.google.api.client.util.SecurityUtils.loadPrivateKeyFromKeyStore(
                    KeyStore.getInstance("PKCS12"),
                    new ByteArrayInputStream(file),
                    "notasecret",
                    "privatekey",
                    "notasecret");
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }
}
