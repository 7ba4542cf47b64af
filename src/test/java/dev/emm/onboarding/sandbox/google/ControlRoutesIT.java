package dev.emm.onboarding.sandbox.google;

import static dev.emm.onboarding.sandbox.google.Witness.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import java.net.http.HttpResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class ControlRoutesIT extends SimulatorFixture {

    @Test
    void makesABoundEnterpriseAndShowsItsRealState() {
        JsonNode made = json(witness.control("POST", "enterprises", "{\"id\":\"Old_1\",\"bound\":true}"));

        JsonNode state = json(witness.control("GET", "enterprises/Old_1", ""));

        assertThat(state.get("accountSet")).isEqualTo(made.get("accountEmail"));
        assertThat(google.accounts().identify(made.get("keyFile").asString().getBytes(UTF_8)))
                .map(SimulatedAccounts.KnownKey::id)
                .contains(state.at("/keys/0/id").asString());
    }

    @Test
    void setsAndClearsFaults() {
        witness.control(
                "POST", "faults", "{\"kind\":\"THROTTLE\",\"method\":\"GET_ENTERPRISE\",\"untilCleared\":true}");
        witness.asMaster("GET", "enterprises/" + id, "");
        witness.control("DELETE", "faults", "");
        witness.asMaster("GET", "enterprises/" + id, "");

        assertThat(json(witness.control("GET", "calls?enterpriseId=" + id, "")).findValuesAsString("outcome"))
                .containsExactly("THROTTLE", "ANSWERED");
    }

    @Test
    void changesBehaviourWhollyOrNotAtAll() {
        witness.control("PATCH", "behaviour", "{\"keyDelay\":\"2s\"}");
        witness.control("PATCH", "behaviour", "{\"keyDelay\":\"9s\",\"keysApiOpen\":\"no\"}");

        assertThat(json(witness.control("GET", "behaviour", "")).get("keyDelay").asString())
                .isEqualTo("2s");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            POST  | faults        | {"kind":"EXPLODE"}                      | 400 | kind must be one of
            POST  | faults        | {"kind":"HANG","metod":"TOKEN"}         | 400 | Unknown member metod
            POST  | faults        | {"kind":"CLOCK_SKEW","method":"ENROLL"} | 400 | applies only to TOKEN
            POST  | faults        | {"kind":                                | 400 | not valid JSON
            POST  | faults/random | {"probability":2}                       | 400 | probability must be
            PATCH | behaviour     | {"latency":"soon"}                      | 400 | latency must be a duration
            GET   | enterprises/x | {}                                      | 404 | No enterprise x
            GET   | nothing       | {}                                      | 404 | no such route
            """)
    void namesWhatIsWrongWithARequest(String verb, String path, String body, int status, String cause) {
        HttpResponse<String> reply = witness.control(verb, path, body);

        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(json(reply).get("error").asString()).contains(cause);
    }
}
