package dev.emm.onboarding.enrollment;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAUTHENTICATED;
import static dev.emm.onboarding.sandbox.google.calls.Method.COMPLETE_SIGNUP;
import static dev.emm.onboarding.sandbox.google.calls.Method.GENERATE_SIGNUP_URL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedSignups.Visit;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SignupIT {

    private static final String CALLBACK = "https://console.example/done";

    private final World world = World.shared();

    @Scenario
    void anAdminSignsUpAndTheConsoleCompletesIt() {
        Response signup = start(
                        "callbackUrl",
                        CALLBACK + "?tenant=a%26b#top",
                        "adminEmail",
                        "it+emm@example.com",
                        "allowedDomains",
                        List.of("Example.com", "*.example.org"))
                .is(201)
                .isIn("PENDING");
        Visit visit = visit(signup);

        assertThat(visit.redirect().toString()).startsWith(CALLBACK + "?tenant=a%26b&signupId=" + signup.at("/id"));
        assertThat(complete(signup, visit.enterpriseToken())
                        .is(201)
                        .isIn("ENROLLED")
                        .at("/id"))
                .isEqualTo(visit.enterpriseId());
        complete(signup, visit.enterpriseToken()).is(200);
        assertThat(read(signup).isIn("COMPLETED").at("/enterpriseId")).isEqualTo(visit.enterpriseId());
        assertThat(storedToken(signup)).isNull();
    }

    @Scenario
    void aReaderIsNotShownTheSignUpPage() {
        assertThat(read(start("callbackUrl", CALLBACK)).isIn("PENDING").at("/url"))
                .isNull();
    }

    @Scenario
    void aCompletionDeliveredTwiceAtOnceReachesGoogleOnce() {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();

        List<Response> answers = Patiently.together(2, delivery -> complete(signup, token));

        assertThat(answers).extracting(Response::status).containsExactlyInAnyOrder(201, 200);
        assertThat(world.google().calls().count(token, COMPLETE_SIGNUP)).isOne();
    }

    @EveryPlayFault
    void aCompletionIsRepeatedOnlyIfItNeverHappened(Fault.Kind kind) {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();
        world.google().faults().inject(Fault.of(kind, COMPLETE_SIGNUP).forEnterprise(token));

        Response first = complete(signup, token);

        if (Set.of(THROTTLE, UNAUTHENTICATED, API_DISABLED).contains(kind)) {
            first.isProblem(503, "unavailable");
            complete(signup, token).is(201);
        } else {
            String state = kind == REFUSE ? "FAILED" : "UNKNOWN";
            first.isProblem(kind == REFUSE ? 422 : 502, kind == REFUSE ? "google-refused" : "outcome-unknown");
            complete(signup, token).isProblem(409, "out-of-order").isIn(state);
            assertThat(world.google().calls().count(token, COMPLETE_SIGNUP)).isOne();
        }
        assertThat(storedToken(signup) != null).isEqualTo(kind == REFUSE);
    }

    @Scenario
    void theTrueTokenCompletesASignUpThatAMangledOneFailed() {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();
        String spaced = token.substring(0, 9) + " " + token.substring(10);

        complete(signup, spaced)
                .isProblem(422, "google-refused")
                .isIn("FAILED")
                .saying("probably a +")
                .saying("Tries left: 4");
        complete(signup, token + "%3D").is(422).saying("still URL-encoded");
        complete(signup, "enterpriseToken=" + token).is(422).saying("more of the callback's URL");
        complete(signup, spaced).isProblem(409, "out-of-order").saying("Tries left: 2");
        read(signup).isIn("FAILED");

        complete(signup, token).is(201);
        read(signup).isIn("COMPLETED");
        assertThat(world.google().calls().count(spaced, COMPLETE_SIGNUP)).isOne();
        assertThat(storedToken(signup)).isNull();
    }

    @Scenario
    void googleIsAskedFiveTimesAtMost() {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();

        List<Response> answers = Patiently.together(7, attempt -> complete(signup, token + attempt));

        assertThat(answers).filteredOn(answer -> answer.status() == 422).hasSize(5);
        complete(signup, token).isProblem(409, "out-of-order").isIn("FAILED").saying("Start another");
        assertThat(storedToken(signup)).isNull();
    }

    @Scenario
    void aRetryThatNeverReachedGoogleMayBeRepeated() {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();
        complete(signup, token + "x").is(422);
        world.google().faults().inject(Fault.of(THROTTLE, COMPLETE_SIGNUP).forEnterprise(token));

        complete(signup, token).isProblem(503, "unavailable");

        read(signup).isIn("FAILED");
        complete(signup, token).is(201);
    }

    @Scenario
    void aFailedSignUpClosesWhenItExpires() {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();
        complete(signup, token + "x").is(422);

        change(signup, "expires_at = now()");

        complete(signup, token).isProblem(409, "out-of-order").isIn("FAILED").saying("Start another");
        Patiently.until(() -> storedToken(signup) == null);
    }

    @ParameterizedTest
    @CsvSource({
        "https://my_console.example:8443/done, https://my_console.example:8443/done",
        "https://Stra\u00dfe.example/\u00df, https://xn--strae-oqa.example/%C3%9F",
        "https://a_b.stra\u00dfe.example:8443, https://a_b.xn--strae-oqa.example:8443"
    })
    void theAdminIsSentToTheHostThatABrowserWouldVisit(String callback, String expected) {
        assertThat(visit(start("callbackUrl", callback)).redirect().toString()).startsWith(expected + "?signupId=");
    }

    @Scenario
    void internationalDomainsKeepTheirLetters() {
        Response signup = start(
                "callbackUrl",
                CALLBACK,
                "adminEmail",
                "it@stra\u00dfe.example",
                "allowedDomains",
                List.of("Stra\u00dfe.example"));

        assertThat(complete(signup, visit(signup).enterpriseToken()).at("/primaryDomain"))
                .isEqualTo("xn--strae-oqa.example");
    }

    @Scenario
    void allowedHostsAreSpeltAsCallbacksAre() {
        var settings = new SignupSettings(Duration.ofHours(1), List.of("Stra\u00dfe.example", "my_console.example"));

        assertThat(Stream.of("xn--strae-oqa.example", "MY_console.example:8443", "strasse.example"))
                .map(host -> settings.admits(SignupCallback.parse("https://" + host)))
                .containsExactly(true, true, false);
    }

    @EveryPlayFault
    void startingIsSafeToRepeatAfterAnyFault(Fault.Kind kind) {
        String admin = "it@" + World.newDomain();
        var fault = world.google()
                .faults()
                .inject(Fault.of(kind, GENERATE_SIGNUP_URL).forEnterprise(admin));

        int status = start("callbackUrl", CALLBACK, "adminEmail", admin).status();

        assertThat(fault.hits()).isOne();
        assertThat(status).isIn(kind == REFUSE ? List.of(422) : List.of(201, 503));
        start("callbackUrl", CALLBACK, "adminEmail", admin).is(201);
    }

    @ParameterizedTest
    @Execution(CONCURRENT)
    @CsvSource(
            delimiter = '|',
            value = {"expires_at = now()|EXPIRED", "state = 'COMPLETING', lease_until = now()|UNKNOWN"})
    void timeEndsASignUpAndItIsPurgedLater(String lapse, String state) {
        Response signup = start("callbackUrl", CALLBACK);
        String token = visit(signup).enterpriseToken();
        change(signup, lapse);

        read(signup).isIn(state);
        complete(signup, token).isProblem(409, "out-of-order").isIn(state);
        assertThat(world.google().calls().count(token, COMPLETE_SIGNUP)).isZero();
        Patiently.until(() -> storedToken(signup) == null);

        change(signup, "expires_at = now() - interval '73 hours'");
        Patiently.untilAsserted(() -> read(signup).isProblem(404, "signup-not-found"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "http://console.example/done",
                "http://127.0.0.1.evil.example/",
                "javascript:alert(1)",
                "/done",
                "https://",
                "https://user@my_console.example/",
                "http://my_console.example/",
                "https://console.example\uff0fevil.example/",
                "https://user:pw@console.example/",
                "https://console.example/?signupId=1",
                "https://console.example/a b"
            })
    void aCallbackThatCannotSafelyReceiveATokenIsRefused(String callback) {
        start("callbackUrl", callback).isProblem(400, "invalid-request").saying("callbackUrl");
    }

    @ParameterizedTest
    @ValueSource(strings = {"http://localhost:3000/done", "http://127.0.0.1/", "https://console.example/caf\u00e9"})
    void loopbackNeedsNoTls(String callback) {
        start("callbackUrl", callback).is(201);
    }

    @Scenario
    void otherMembersAreCheckedByName() {
        start("callbackUrl", CALLBACK, "adminEmail", "nobody").is(400).saying("adminEmail");
        start("callbackUrl", CALLBACK, "allowedDomains", Arrays.asList("a.example", null))
                .is(400)
                .saying("allowedDomains");
        start("callbackUrl", CALLBACK, "allowedDomains", "a.example").is(400).saying("allowedDomains");
        world.api().get("/signups/not-an-id").isProblem(404, "signup-not-found");
    }

    private Response start(Object... members) {
        return world.api().post("/signups", Api.json(members));
    }

    private Visit visit(Response signup) {
        return world.google().signups().visit(signup.is(201).at("/url"));
    }

    private Response read(Response signup) {
        return world.api().get(signup.header("Location"));
    }

    private Response complete(Response signup, String token) {
        return world.api().post(signup.header("Location") + "/complete", Api.json("enterpriseToken", token));
    }

    private Object storedToken(Response signup) {
        return world.database()
                .value(
                        "SELECT coalesce(completion_token, retry_token) FROM signup WHERE id = ?::uuid",
                        signup.at("/id"));
    }

    private void change(Response signup, String assignments) {
        world.database().sql("UPDATE signup SET " + assignments + " WHERE id = ?::uuid", signup.at("/id"));
    }
}
