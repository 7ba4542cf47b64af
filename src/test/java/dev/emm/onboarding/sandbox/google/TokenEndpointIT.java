package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.Witness.form;
import static dev.emm.onboarding.sandbox.google.Witness.json;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.google.auth.oauth2.ServiceAccountCredentials;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.io.ByteArrayInputStream;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import org.junit.jupiter.api.Test;

class TokenEndpointIT extends SimulatorFixture {

    private static final String GOOGLE = "https://oauth2.googleapis.com/token";

    @Test
    void aDelayedKeyFailsAsADeadOneUntilItIsActivated() throws Exception {
        google.behaviour().set(Trait.KEY_DELAY, Duration.ofMinutes(7), id);
        IssuedKey key = witness.getServiceAccount(id, GOOGLE_CREDENTIALS);
        assertThatIOException().isThrownBy(() -> witness.winToken(key)).withMessageContaining("Invalid JWT Signature.");

        google.accounts().activateKeys(id);

        assertThat(witness.winToken(key)).isNotEmpty();
        assertThat(google.calls().of(id, Method.TOKEN))
                .extracting(RecordedCall::outcome)
                .containsExactly(RecordedCall.Disposition.REFUSED, RecordedCall.Disposition.ANSWERED);
    }

    @Test
    void takesTheGrantAndNothingBesides() throws Exception {
        String grant = grant(GOOGLE, 3600);

        assertThat(complaintAbout(form(google.tokenUrl(), grant))).isEmpty();
        assertThat(complaintAbout(form(google.tokenUrl(), grant + "&client_id=x")))
                .contains("nothing else");
        assertThat(complaintAbout(form(google.tokenUrl(), grant).header("Authorization", "Basic eDp5")))
                .contains("Authorization");
    }

    @Test
    void checksTheAssertionsAudienceAndLifetime() throws Exception {
        assertThat(complaintAbout(form(google.tokenUrl(), grant(google.tokenUrl(), 3600))))
                .contains("audience");
        assertThat(complaintAbout(form(google.tokenUrl(), grant(GOOGLE, 3601))))
                .startsWith("Invalid JWT: Token must be a short-lived token");
    }

    private String complaintAbout(HttpRequest.Builder request) {
        return json(witness.send(request)).path("error_description").asString("");
    }

    private String grant(String audience, int seconds) throws Exception {
        Instant now = Instant.now();
        var jwt = new SignedJWT(
                new JWSHeader(JWSAlgorithm.RS256),
                new JWTClaimsSet.Builder()
                        .issuer(SimulatedAccounts.MASTER)
                        .audience(audience)
                        .claim("scope", SimulatedAccounts.SCOPE)
                        .issueTime(Date.from(now))
                        .expirationTime(Date.from(now.plusSeconds(seconds)))
                        .build());
        var file = new ByteArrayInputStream(google.accounts().masterKey().bytes());
        jwt.sign(new RSASSASigner(ServiceAccountCredentials.fromStream(file).getPrivateKey()));
        return "grant_type=urn:ietf:params:oauth:grant-type:jwt-bearer&assertion=" + jwt.serialize();
    }
}
