package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.Witness.json;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.google.auth.oauth2.ServiceAccountCredentials;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import java.io.ByteArrayInputStream;
import java.net.http.HttpResponse;
import java.security.interfaces.RSAKey;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** What an account may do, as its admin and Google's unknown rules decide. */
class AccountsIT extends SimulatorFixture {

    private final String path = "enterprises/" + id;

    @Test
    void aDisabledKeyADisabledAccountAndADeletedOneEachHaveTheirError() throws Exception {
        IssuedKey key = google.playEmm().bind(id, GOOGLE_CREDENTIALS);
        String token = witness.winToken(key);

        witness.control("PATCH", path + "/account", "{\"disabled\":true}");
        assertThatIOException().isThrownBy(() -> witness.winToken(key)).withMessageContaining("Robot is disabled.");
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(401);

        witness.control("PATCH", path + "/account", "{\"disabled\":false}");
        witness.control("PATCH", path + "/account", "{\"disabled\":true,\"keyId\":\"" + key.keyId() + "\"}");
        assertThatIOException().isThrownBy(() -> witness.winToken(key)).withMessageContaining("disabled_client");

        google.behaviour().set(Trait.DELETED_CLIENT_ERRORS, true, id);
        google.playEmm().unenroll(id);
        assertThatIOException().isThrownBy(() -> witness.winToken(key)).withMessageContaining("401");
    }

    @Test
    void whoMayReadIsASwitchBeforeAndAfterBinding() throws Exception {
        IssuedKey key = witness.getServiceAccount(id, GOOGLE_CREDENTIALS);
        String token = witness.winToken(key);
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(403);
        google.behaviour().set(Trait.UNSET_ACCOUNT_READS, true, id);
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(200);

        witness.setAccount(id, key.accountEmail());
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(200);
        google.behaviour().set(Trait.BOUND_ACCOUNT_READS, false, id);
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(403);
    }

    @Test
    void anApiThatIsOffInTheCustomersProjectStopsOnlyTheAdminsAccount() throws Exception {
        google.behaviour().set(Trait.CUSTOMER_API_ENABLED, false, id);
        IssuedKey own = google.accounts().newAdminAccount(id, GOOGLE_CREDENTIALS, 1024);

        assertThat(witness.setAccount(id, own.accountEmail()).statusCode()).isEqualTo(200);
        assertThat(witness.as(witness.winToken(own), "GET", path, "").body())
                .contains("SERVICE_DISABLED", SimulatedPlayEmm.CUSTOMER_PROJECT);
    }

    @Test
    void aKeyIdThatNamesNoKeyIsIgnoredButAnotherKeysIsNot() throws Exception {
        IssuedKey key = google.playEmm().bind(id, GOOGLE_CREDENTIALS);
        String other =
                json(witness.control("POST", path + "/keys", "")).get("keyId").asString();

        assertThat(witness.winToken(namedAs("placeholder", key))).isNotEmpty();
        assertThatIOException().isThrownBy(() -> witness.winToken(namedAs(other, key)));
    }

    @Test
    void aMintedKeyCanBeShortOrUnreadable() throws Exception {
        google.behaviour().set(Trait.KEY_BITS, 1024, id);
        var file = new ByteArrayInputStream(
                witness.getServiceAccount(id, GOOGLE_CREDENTIALS).bytes());
        assertThat(((RSAKey) ServiceAccountCredentials.fromStream(file).getPrivateKey())
                        .getModulus()
                        .bitLength())
                .isEqualTo(1024);

        google.behaviour().set(Trait.UNREADABLE_KEYS, true, id);
        IssuedKey unreadable = witness.getServiceAccount(id, GOOGLE_CREDENTIALS);
        assertThat(google.accounts().identify(unreadable.bytes())).isEmpty();
        assertThat(google.accounts().liveKeyIds(unreadable.accountEmail())).containsExactly(unreadable.keyId());
    }

    @Test
    void anAdminRenamesAndUpgrades() {
        witness.control("PATCH", path, """
                {"name": "Acme", "upgradeTo": "acme.example", "administrators": ["it@acme.example"]}""");

        JsonNode read = json(witness.asMaster("GET", path, ""));
        assertThat(Stream.of(
                                "/name",
                                "/primaryDomain",
                                "/enterpriseType",
                                "/managedGoogleDomainType",
                                "/administrator/0/email")
                        .map(pointer -> read.at(pointer).asString()))
                .containsExactly("Acme", "acme.example", "managedGoogleDomain", "typeDomain", "it@acme.example");
        assertThat(json(witness.control("GET", path, "")).get("name").asString())
                .isEqualTo("Acme");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "kind":"LOSE_REPLY","error":"CANCELLED"            | 499 | CANCELLED                | false
            "kind":"REFUSE","error":"ABORTED"                  | 409 | ABORTED                  | true
            "kind":"REFUSE","error":"SECURITY_POLICY_VIOLATED" | 403 | SECURITY_POLICY_VIOLATED | true
            "kind":"REFUSE","error":"NOT_FOUND"                | 404 | NOT_FOUND                | true
            "kind":"PROXY_PAGE","status":404,"acts":false      | 404 | <html>                   | true
            """)
    void aFaultCanAnswerWithANamedError(String fault, int status, String words, boolean stillEnrolled) {
        witness.control("POST", "faults", "{" + fault + "}");

        HttpResponse<String> reply = witness.asMaster("POST", path + "/unenroll", "");

        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(reply.body()).contains(words);
        assertThat(google.playEmm().enterprise(id).enrolled()).isEqualTo(stillEnrolled);
    }

    private static IssuedKey namedAs(String keyId, IssuedKey key) {
        return new IssuedKey(
                key.accountEmail(), keyId, key.type(), key.data().replace(key.keyId(), keyId), key.certificate());
    }
}
