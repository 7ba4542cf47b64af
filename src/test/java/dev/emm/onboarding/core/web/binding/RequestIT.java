package dev.emm.onboarding.core.web.binding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests as clients really send them: each works, or is told the cause. */
class RequestIT {

    private static final String UNBOUND = "{\"bind\": false}";

    private final World world = World.shared();

    static Stream<Arguments> bodies() {
        return Stream.of(
                Arguments.of("application/json", ("\ufeff" + UNBOUND).getBytes(UTF_8)),
                Arguments.of("application/json; charset=ISO-8859-1", UNBOUND.getBytes(StandardCharsets.ISO_8859_1)),
                Arguments.of("application/json; charset=utf-16", UNBOUND.getBytes(StandardCharsets.UTF_16)),
                Arguments.of("application/json", ("\ufeff" + UNBOUND).getBytes(StandardCharsets.UTF_16LE)),
                Arguments.of("Application/Vnd.console+JSON", (UNBOUND + "\r\n").getBytes(UTF_8)),
                Arguments.of(null, "{\"bind\": false, \"keyType\": null}".getBytes(UTF_8)));
    }

    @ParameterizedTest
    @MethodSource("bodies")
    void anyEncodingOfABodyWorks(String contentType, byte[] body) {
        world.api()
                .waiting(60)
                .send("POST", mainJob(world.enrolled()), contentType, body)
                .is(201)
                .isIn("KEY_VERIFIED");
    }

    @ParameterizedTest
    @ValueSource(strings = {"application/x-www-form-urlencoded", "*/*", "json"})
    void anEmptyBodyOfAnyTypeMeansTheDefaults(String contentType) {
        world.api()
                .waiting(60)
                .send("POST", mainJob(world.enrolled()), contentType, new byte[0])
                .isIn("BOUND");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"bnid": false}                  | bnid is not known
            {"Bind": false}                  | Bind is not known
            {"broken pipe": 1}               | broken pipe is not known
            {"Connection reset by peer": 1}  | Connection reset by peer is not known
            {"bind": "no"}                   | bind must be true or false
            {"bind": ""}                     | bind must be true or false
            {"bind": 0}                      | bind must be true or false
            {"keyType": "PEM"}               | keyType must be one of ["googleCredentials","pkcs12"]
            {"keyType": 1}                   | keyType must be one of
            {"bind": false, "bind": true}    | repeats a member
            {} {"bind": false}               | not valid JSON
            {"bind": fal                     | line 1
            [[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]] | nested too deeply
            null                             | must be a JSON object
            """)
    void aWrongBodyIsRefusedAndStartsNothing(String body, String cause) {
        Customer customer = world.enrolled();

        world.api()
                .post(mainJob(customer), body)
                .isProblem(400, "invalid-request")
                .saying(cause);

        customer.get().isIn("ENROLLED").isAtRest();
    }

    @Test
    void anOptionInTheWrongPlaceIsRefusedByName() {
        Customer customer = world.enrolled();

        world.api()
                .post(mainJob(customer) + "?bind=false")
                .isProblem(400, "invalid-request")
                .saying("bind");
        world.api()
                .put(mainJob(customer) + "?alreadybound=true")
                .isProblem(400, "invalid-request")
                .saying("alreadybound");
        world.api()
                .put(mainJob(customer) + "?alreadyBound")
                .isProblem(400, "invalid-request")
                .saying("alreadyBound");
        world.api()
                .delete(customer.path() + "?force=yes")
                .isProblem(400, "invalid-request")
                .saying("force");
        world.api()
                .send("DELETE", customer.path(), null, Api.json("force", true).getBytes(UTF_8))
                .is(400)
                .saying("force");
        customer.get().isIn("ENROLLED").isAtRest();
    }

    @ParameterizedTest
    @ValueSource(strings = {"broken%20pipe", "Connection%20Reset%20By%20Peer"})
    void theWordsOfALostConnectionAreTextLikeAnyOther(String words) {
        Api api = world.api();

        api.get("/enterprises?" + words + "=1").isProblem(400, "invalid-request");
        api.post("/enterprises?" + words + "=1").isProblem(400, "invalid-request");
        api.get("/enterprises/" + words).isProblem(400, "invalid-request");
        api.get("/signups/" + words).isProblem(404, "signup-not-found");
        api.with("Accept", words.replace("%20", " ")).get("/enterprises").isProblem(406, "not-acceptable");
    }

    @Test
    void anEmptyParameterCountsAsAbsentUnlessItIsAFlag() {
        world.api().get("/enterprises?state=&domain=&pageSize=&pageToken=").is(200);
        world.api().get("/enterprises?needsAttention=").is(400).saying("needsAttention");
        world.api().get("/enterprises?needsAttention=%20").is(400).saying("needsAttention");
    }

    @Test
    void aMissingMemberIsNamed() {
        assertThat(world.api().post("/enterprises").is(400).at("/field")).isEqualTo("token");
        world.api().post("/enterprises", Api.json("token", "t")).is(400).saying("primaryDomain is required");
        world.api()
                .post("/enterprises", Api.json("token", " ", "primaryDomain", "a.example"))
                .is(400)
                .saying("token");
        world.api()
                .post("/enterprises", Api.json("token", "t", "primaryDomain", "it@a.example"))
                .is(400)
                .saying("primaryDomain");
    }

    @Test
    void everyErrorOfHttpIsAProblem() {
        Api api = world.api();
        byte[] body = UNBOUND.getBytes(UTF_8);

        api.get("/nowhere").isProblem(404, "not-found");
        assertThat(api.send("PATCH", "/enterprises/LC1", null, null)
                        .isProblem(405, "method-not-allowed")
                        .header("Allow"))
                .contains("GET");
        api.with("Accept", "text/csv").get("/enterprises").isProblem(406, "not-acceptable");
        api.post("/enterprises", " ".repeat(64 * 1024 + 1)).isProblem(413, "too-large");
        api.post("/enterprises", " ".repeat(64 * 1024)).isProblem(400, "invalid-request");
        for (String type : List.of(
                "text/plain", "application/x-www-form-urlencoded", "json", "application/json; charset=klingon")) {
            api.send("POST", "/enterprises", type, body).isProblem(415, "unsupported-media-type");
        }
        api.with("Content-Encoding", "gzip").post("/enterprises", UNBOUND).isProblem(415, "unsupported-media-type");
        api.send("POST", "/enterprises", "application/json", new byte[] {'{', '"', (byte) 0xE9, '"'})
                .is(400)
                .saying("UTF-8");
    }

    @Test
    void aRequestThatCannotBeAnsweredChangesNothing() {
        Customer customer = world.enrolled();

        world.api().with("Accept", "text/csv").post(mainJob(customer)).isProblem(406, "not-acceptable");

        customer.get().isIn("ENROLLED").isAtRest();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a%20b",
                "a%00",
                "a%0d%0aSet-Cookie:x",
                "%27%20OR%201=1--",
                "..%2f..",
                "a;b",
                "caf%C3%A9",
                "%ff",
                "a.b"
            })
    void anOddIdIsRefused(String id) {
        world.api().get("/enterprises/" + id).isProblem(400, "invalid-request");
        world.api().put("/enterprises/" + id).isProblem(400, "invalid-request");
    }

    @Test
    void aRefusedIdIsToldItsFormat() {
        Response refusal = world.api().get("/enterprises/a.b").saying("id must be 1 to 128 letters");

        assertThat(refusal.at("/field")).isEqualTo("id");
    }

    @Test
    void anIdKeepsItsCaseAndHasAtMost128Characters() {
        String longest = "aB_-".repeat(32);
        Customer customer = world.customer(world.google().playEmm().newEnterprise(World.newDomain(), longest));

        world.api().put(customer.path()).is(201);
        customer.provision().is(201);

        world.api().get(customer.path().toLowerCase(Locale.ROOT)).is(404);
        world.api().get(customer.path() + "a").is(400);
    }

    @ParameterizedTest
    @ValueSource(strings = {"wait", "wait=-1", "wait=soon", "wait=99999999999999999999999", ";;,=\"", "return=minimal"})
    void aGarbledPreferenceDoesNoHarm(String prefer) {
        world.api().with("Prefer", prefer).get(world.enrolled().path()).is(200);
    }

    private static String mainJob(Customer customer) {
        return customer.path() + "/service-account";
    }
}
