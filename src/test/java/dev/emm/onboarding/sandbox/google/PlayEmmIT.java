package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.Witness.encode;
import static dev.emm.onboarding.sandbox.google.Witness.form;
import static dev.emm.onboarding.sandbox.google.Witness.json;
import static dev.emm.onboarding.sandbox.google.Witness.request;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.net.URI;
import java.net.http.HttpResponse;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

class PlayEmmIT extends SimulatorFixture {

    @Test
    void anEnrollmentTokenWorksOnceAndOnlyWhenStrictlyEncoded() {
        String token = google.playEmm().newEnrollmentToken("acme.test");

        assertThat(enroll(token).statusCode()).isEqualTo(400);
        assertThat(json(enroll(encode(token))).get("id").asString())
                .isEqualTo(google.playEmm().enterpriseIdOf(token).orElseThrow());
        HttpResponse<String> repeat = enroll(encode(token));
        assertThat(repeat.statusCode()).isEqualTo(400);
        assertThat(google.issuedSecrets().foundIn(repeat.body()))
                .extracting(IssuedSecrets.Issued::value)
                .containsExactly(token);
        assertThat(json(witness.asMaster("GET", "enterprises?domain=acme.test", ""))
                        .get("enterprise"))
                .hasSize(1);
    }

    @Test
    void aRepeatedEnrollmentKeepsOrRestartsTheAccountAsItsTokenSays() {
        String acme = google.playEmm().newEnterprise("acme.test");
        IssuedKey key = google.playEmm().bind(acme, PKCS12);

        enroll(encode(google.playEmm().newTokenKeeping(acme)));
        assertThat(google.playEmm().enterprise(acme).accountSet()).isEqualTo(key.accountEmail());

        enroll(encode(google.playEmm().newTokenRestarting(acme)));
        assertThat(google.playEmm().enterprise(acme).accountSet()).isNull();
        assertThat(google.accounts().exists(key.accountEmail())).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void eachKeyWorksWithGooglesLibraryUntilTheNextVoidsIt(IssuedKey.Type type) throws Exception {
        IssuedKey first = witness.getServiceAccount(id, type);
        assertThat(google.accounts().holderOf(witness.winToken(first))).contains(first.accountEmail());

        IssuedKey second = witness.getServiceAccount(id, type);

        assertThatIOException()
                .isThrownBy(() -> witness.winToken(first))
                .withMessageContaining("Invalid JWT Signature.");
        assertThat(google.accounts().identify(first.bytes()).orElseThrow().live())
                .isFalse();
        assertThat(google.accounts().liveKeyIds(first.accountEmail())).containsExactly(second.keyId());
    }

    @Test
    void setAccountIsAOneWayDoor() {
        assertThat(witness.setAccount(id, "nobody@example.com").statusCode()).isEqualTo(400);
        String email = witness.getServiceAccount(id, PKCS12).accountEmail();

        assertThat(witness.setAccount(id, email).statusCode()).isEqualTo(200);

        assertThat(json(mintJsonKey()).at("/error/status").asString()).isEqualTo("FAILED_PRECONDITION");
        assertThat(witness.setAccount(id, email).statusCode()).isEqualTo(200);
        google.behaviour().set(Trait.SET_ACCOUNT_REPEATABLE, false, id);
        assertThat(witness.setAccount(id, email).statusCode()).isEqualTo(400);
    }

    @Test
    void anAccountReadsItsEnterpriseOnlyOnceItIsSet() throws Exception {
        IssuedKey key = google.accounts().newAdminAccount(id, GOOGLE_CREDENTIALS);
        String token = witness.winToken(key);
        String path = "enterprises/" + id;
        google.behaviour().set(Trait.MASTER_READS_BOUND, false);
        assertThat(witness.as("made-up", "GET", path, "").statusCode()).isEqualTo(401);
        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(403);

        witness.setAccount(id, key.accountEmail());

        assertThat(witness.as(token, "GET", path, "").statusCode()).isEqualTo(200);
        assertThat(witness.asMaster("GET", path, "").statusCode()).isEqualTo(403);
    }

    @Test
    void onlyTheBoundAccountManagesItsTenKeys() throws Exception {
        IssuedKey key = google.playEmm().bind(id, GOOGLE_CREDENTIALS);
        String token = witness.winToken(key);
        String keys = "enterprises/" + id + "/serviceAccountKeys";
        assertThat(witness.asMaster("GET", keys, "").statusCode()).isEqualTo(403);

        for (int held = 1; held <= 10; held++) {
            assertThat(witness.as(token, "POST", keys, "{\"type\":\"pkcs12\"}").statusCode())
                    .isEqualTo(held < 10 ? 200 : 400);
        }
        assertThat(witness.as(token, "DELETE", keys + "/" + key.keyId(), "").statusCode())
                .isEqualTo(204);

        assertThat(json(witness.as(token, "GET", keys, "")).get("serviceAccountKey"))
                .as("the deleted key's token still lists the others")
                .hasSize(9);
        google.behaviour().set(Trait.KEYS_API_OPEN, false);
        assertThat(witness.as(token, "GET", keys, "").statusCode()).isEqualTo(403);
    }

    @Test
    void unenrollingDeletesGooglesAccountButNotTheAdminsOwn() throws Exception {
        IssuedKey own = google.accounts().newAdminAccount(id, GOOGLE_CREDENTIALS);
        IssuedKey googles = google.playEmm().bind(id, GOOGLE_CREDENTIALS);

        witness.asMaster("POST", "enterprises/" + id + "/unenroll", "");

        assertThatIOException().isThrownBy(() -> witness.winToken(googles)).withMessageContaining("account not found");
        assertThat(witness.winToken(own)).isNotEmpty();
        google.behaviour().set(Trait.REENROLLMENT_KEEPS_ID, true);
        assertThat(google.playEmm().enterpriseIdOf(google.playEmm().newEnrollmentToken("example.com")))
                .contains(id);
    }

    @Test
    void theUnknownFormatsCanBeSwitched() {
        google.behaviour().set(Trait.BASE64_KEY_DATA, true);
        google.behaviour().set(Trait.LEGACY_ERRORS, true);
        google.behaviour().set(Trait.REFUSAL_STATUS, 409);

        byte[] file =
                Base64.getDecoder().decode(json(mintJsonKey()).at("/key/data").asString());
        HttpResponse<String> refusal = witness.asMaster("GET", "enterprises/unknown", "");

        assertThat(google.accounts().identify(file)).isPresent();
        assertThat(refusal.statusCode()).isEqualTo(409);
        assertThat(json(refusal).get("error").propertyNames()).containsExactly("code", "message", "errors");
    }

    @Test
    void theSignupPageLeadsToTheCallbackAndOneCompletion() {
        JsonNode signup = json(witness.asMaster(
                "POST",
                "enterprises/signupUrl?allowedDomains=acme.test&callbackUrl=" + encode("https://emm.test/back?a=1#top"),
                ""));
        String url = signup.get("url").asString();
        assertThat(google.issuedSecrets()
                        .foundIn(url + witness.send(request(url)).body()))
                .isEmpty();
        assertThat(witness.send(form(url, "organisation=%3Cb%3E&adminEmail=it@other.test"))
                        .body())
                .contains("not in an allowed domain", "&lt;b&gt;");

        URI callback = URI.create(witness.send(form(url, "organisation=Acme&adminEmail=it@acme.test"))
                .headers()
                .firstValue("Location")
                .orElseThrow());

        assertThat(callback.toString()).matches("https://emm.test/back\\?a=1&enterpriseToken=[^#]+#top");
        String complete = "enterprises/completeSignup?completionToken="
                + encode(signup.get("completionToken").asString()) + "&" + callback.getRawQuery();
        assertThat(json(witness.asMaster("POST", complete, "")).get("name").asString())
                .isEqualTo("Acme");
        assertThat(witness.asMaster("POST", complete, "").statusCode()).isEqualTo(400);
    }

    private HttpResponse<String> mintJsonKey() {
        return witness.asMaster("GET", "enterprises/" + id + "/serviceAccount?keyType=googleCredentials", "");
    }

    private HttpResponse<String> enroll(String token) {
        return witness.asMaster("POST", "enterprises/enroll?token=" + token, "{\"primaryDomain\":\"acme.test\"}");
    }
}
