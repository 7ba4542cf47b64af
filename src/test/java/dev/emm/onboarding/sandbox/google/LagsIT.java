package dev.emm.onboarding.sandbox.google;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class LagsIT extends SimulatorFixture {

    private static final Duration LONG = Duration.ofMinutes(5);

    private final IssuedKey key = google.playEmm().bind(id, IssuedKey.Type.GOOGLE_CREDENTIALS);

    @Test
    void aDeletedKeyCanGoOnWinningTokens() throws Exception {
        google.accounts().deleteKey(key.accountEmail(), key.keyId());
        assertThatThrownBy(() -> witness.winToken(key)).hasMessageContaining("Invalid JWT Signature");

        google.behaviour().set(Trait.DELETED_KEY_LAG, LONG);

        assertThat(witness.winToken(key)).isNotEmpty();
    }

    @Test
    void theListOfKeysCanBeBehind() throws Exception {
        String token = witness.winToken(key);
        String path = "enterprises/" + id + "/serviceAccountKeys";
        assertThat(witness.as(token, "GET", path, "").body()).contains(key.keyId());

        google.behaviour().set(Trait.KEY_LIST_LAG, LONG);

        assertThat(witness.as(token, "GET", path, "").body()).doesNotContain(key.keyId());
    }

    @Test
    void theRightToReadCanComeLate() throws Exception {
        assertThat(read(key)).isEqualTo(200);

        google.behaviour().set(Trait.BINDING_LAG, LONG);

        assertThat(read(key)).isEqualTo(403);
    }

    @Test
    void underAReusedAddressTheOldKeyMeetsABadSignature() {
        google.behaviour().set(Trait.ADDRESS_REUSED, true);
        String token = Witness.encode(google.playEmm().newTokenRestarting(id));
        witness.asMaster("POST", "enterprises/enroll?token=" + token, "{\"primaryDomain\":\"example.com\"}");

        IssuedKey successor = google.playEmm().bind(id, key.type());

        assertThat(successor.accountEmail()).isEqualTo(key.accountEmail());
        assertThatThrownBy(() -> witness.winToken(key)).hasMessageContaining("Invalid JWT Signature");
    }

    @Test
    void anIncidentStrikesEveryEnterprise() throws Exception {
        google.behaviour().set(Trait.INCIDENT, Incident.PLAY_EMM_REFUSES);

        assertThat(read(key)).isEqualTo(403);
        assertThat(witness.asMaster("GET", "enterprises?domain=other.example", "")
                        .statusCode())
                .isEqualTo(403);
    }

    private int read(IssuedKey reader) throws Exception {
        return witness.as(witness.winToken(reader), "GET", "enterprises/" + id, "")
                .statusCode();
    }
}
