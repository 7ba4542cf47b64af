package dev.emm.onboarding.tokens;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessTokenIT {

    private static World world;
    private static Replica first;
    private static Replica second;

    @BeforeAll
    static void start() {
        world = new World();
        first = world.start();
        second = world.start();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Scenario
    void twoHundredConcurrentRequestsCostOneExchangeWhichIsAudited() {
        Customer customer = world.bound();
        int exchanges = customer.count(TOKEN);

        List<Response> answers =
                Patiently.together(200, caller -> customer.accessToken().is(200));

        assertThat(customer.count(TOKEN)).isEqualTo(exchanges + 1);
        assertThat(answers).extracting(answer -> answer.header("Cache-Control")).containsOnly("no-store");
        assertThat(answers).allMatch(answer -> works(customer, answer));
        assertThat(customer.events()).containsOnlyOnce("TOKEN_ISSUED");
    }

    @Scenario
    void aTokenIsReplacedBeforeItExpires() {
        Customer customer = world.bound();
        customer.behaves(Trait.TOKEN_LIFETIME, Duration.ofSeconds(4));
        Response old = customer.accessToken().is(200);

        Patiently.until(() -> {
            Instant asked = Instant.now();
            Response token = customer.accessToken();
            assertThat(Instant.parse(token.at("/expiresAt"))).isAfter(asked.plusSeconds(1));
            return !token.text().equals(old.text());
        });
    }

    @Scenario
    void aTokenWithTimeLeftIsServedWhileItsRefreshFails() {
        Customer customer = world.bound();
        // Due for a refresh a second after it is issued.
        customer.behaves(Trait.TOKEN_LIFETIME, Duration.ofSeconds(606));
        String old = customer.accessToken().is(200).text();

        try (var outage = customer.suffers(Fault.of(UNAVAILABLE, TOKEN).untilCleared())) {
            Patiently.until(() -> {
                assertThat(customer.accessToken().is(200).text()).isEqualTo(old);
                return outage.hits() >= 2;
            });
        }

        Patiently.until(() -> !customer.accessToken().is(200).text().equals(old));
    }

    @Scenario
    void aCallerNeverGetsABadTokenDuringRotations() {
        Customer customer = world.bound();
        customer.behaves(Trait.KEY_DELAY, Duration.ofMillis(300));
        var rotations = Patiently.meanwhile(
                () -> List.of(customer.rotate(true), customer.rotate(false), customer.rotate(true)));

        Patiently.until(() -> {
            assertThat(customer.via(second.api()).accessToken().is(200)).matches(token -> works(customer, token));
            return rotations.isDone();
        });

        assertThat(rotations.join()).allSatisfy(rotation -> rotation.is(201));
        customer.isSound();
    }

    @Scenario
    void noReplicaServesATokenFiveSecondsAfterItsKeyIsSwitchedOut() {
        Customer customer = world.bound();
        String old = customer.via(second.api()).accessToken().text();

        customer.rotate(true).is(201);

        assertStopsWithinFiveSeconds(
                () -> customer.via(second.api()).accessToken().text().equals(old));
    }

    @Scenario
    void noReplicaServesATokenFiveSecondsAfterAnOffboardingStarts() {
        Customer customer = world.bound();
        customer.via(second.api()).accessToken().is(200);
        try (var stall = customer.stallsAt(UNENROLL)) {
            customer.async().offboard(false).is(202);

            assertStopsWithinFiveSeconds(
                    () -> customer.via(second.api()).accessToken().status() == 200);
            customer.accessToken().isProblem(409, "out-of-order").isIn("UNENROLLING");
        }
    }

    @Scenario
    void aCachedTokenOutlastsChecksWhileGoogleRejectsEverySignature() {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        String cached = elsewhere.accessToken().is(200).text();
        // A change of the fingerprint alone, as when a check learns it, is no change of key.
        world.database().sql("UPDATE enterprise SET key_fingerprint = NULL WHERE id = ?", customer.id());

        try (var incident = customer.suffers(Fault.of(REFUSE, TOKEN).untilCleared())) {
            assertThat(customer.checkHealth().at("/health/reason")).isEqualTo("KEY_REJECTED");
            Instant knownEverywhere = Instant.now().plusSeconds(5);
            Patiently.until(() -> {
                Instant asked = Instant.now();
                assertThat(elsewhere.accessToken().is(200).text()).isEqualTo(cached);
                return asked.isAfter(knownEverywhere);
            });

            customer.via(first.api()).accessToken().isProblem(422, "key-rejected");
        }
    }

    /** Release 0.3.0 writes a verdict with no reason. */
    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"REJECTED, UNENROLLED", "REJECTED, NOT_BOUND", "REJECTED,", "SECRET_MISSING, SECRET_GONE"})
    void anyOtherBadVerdictWithdrawsTheCachedToken(String status, String reason) {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        String cached = elsewhere.accessToken().is(200).text();

        world.database()
                .sql(
                        "UPDATE enterprise SET health_status = ?, health_reason = ?, health_checked_at = now() WHERE id = ?",
                        status,
                        reason,
                        customer.id());

        assertStopsWithinFiveSeconds(() -> elsewhere.accessToken().text().equals(cached));
    }

    @Scenario
    void aKeyThatWasMissingServesANewTokenOnceItIsBack() {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        String old = elsewhere.accessToken().is(200).text();
        String version = customer.get().at("/serviceAccount/secretVersion");

        world.google().secretManager().disable(version);
        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("SECRET_MISSING");
        assertStopsWithinFiveSeconds(() -> elsewhere.accessToken().status() == 200);

        world.google().secretManager().enable(version);
        // A replica remembers a repeated failure for a moment.
        Response back = Patiently.until(elsewhere::accessToken, it -> it.status() != 409);
        assertThat(back.is(200).text()).isNotEqualTo(old);
    }

    @Scenario
    void anEnterpriseThatIsBoundAnewGetsNoTokenOfItsEarlierKey() {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        String old = elsewhere.accessToken().is(200).text();
        String domain = customer.get().at("/primaryDomain");
        customer.offboard(false).isIn("UNENROLLED");
        assertStopsWithinFiveSeconds(() -> elsewhere.accessToken().status() == 200);

        String token = world.google().playEmm().newTokenRestarting(customer.id());
        world.api()
                .post("/enterprises", Api.json("token", token, "primaryDomain", domain))
                .is(201);
        customer.provision().isIn("BOUND");

        assertThat(elsewhere.accessToken().is(200))
                .matches(answer -> !answer.text().equals(old) && works(customer, answer));
    }

    @Scenario
    void aFailureIsNamedAndPasses() {
        world.unrecorded().accessToken().isProblem(404, "enterprise-not-found");
        Customer customer = world.enrolled();
        customer.accessToken().isProblem(409, "out-of-order");
        customer.provision().is(201);

        customer.suffers(UNAVAILABLE, TOKEN);
        customer.accessToken().isProblem(503, "unavailable");
        try (var rejections = customer.suffers(Fault.of(REFUSE, TOKEN).untilCleared())) {
            customer.accessToken().isProblem(422, "key-rejected");
        }
        Patiently.until(() -> customer.accessToken().status() == 200);
    }

    @Scenario
    void aServerThatAsksInALoopCostsOneAttemptASecondUntilItsKeyIsSwitched() {
        Customer customer = world.bound();
        String version = customer.get().at("/serviceAccount/secretVersion");
        byte[] key = customer.versions().get(0).data().toByteArray();
        world.google().secretManager().disable(version);
        customer.checkHealth().is(200);
        // Outside tests, the next check comes after a minute. One that is running would undo this, so it must end
        // first.
        String postpone = """
                UPDATE enterprise SET health_due_at = now() + interval '1 minute'
                WHERE id = ? AND health_due_at < now() + interval '1 second' RETURNING id""";
        Patiently.until(() -> !world.database().query(postpone, customer.id()).isEmpty());
        int before = customer.count(ACCESS_VERSION);
        Instant start = Instant.now();

        Stream.generate(customer::accessToken).limit(50).forEach(answer -> answer.isProblem(409, "key-lost"));

        long seconds = Duration.between(start, Instant.now()).toSeconds();
        assertThat(customer.count(ACCESS_VERSION) - before).isLessThanOrEqualTo((int) seconds + 3);
        customer.importKey(key, "").isIn("BOUND");
        customer.accessToken().is(200);
    }

    @Scenario
    void theTrailNamesEachCallerOnceForEachTokenAndReplica() {
        Customer customer = world.bound();
        List<Api> callers = List.of(
                first.api().as(world.issuer().token("a", "enterprises.token")),
                first.api().as(world.issuer().token("b", "enterprises.token")),
                first.api().as(world.issuer().token("c", "enterprises.token:" + customer.id())),
                second.api().as(world.issuer().token("a", "enterprises.token")));

        Patiently.together(
                20, i -> customer.via(callers.get(i % 4)).accessToken().is(200));
        callers.forEach(caller -> customer.via(caller).accessToken().is(200));

        assertThat(world.api().get(customer.path() + "/events").json().path("events"))
                .filteredOn(event -> event.path("type").asString().equals("TOKEN_ISSUED"))
                .extracting(event -> event.path("actor").asString())
                .containsExactlyInAnyOrder("a", "a", "b", "c");
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({"NOT_FOUND, 409, key-lost", "KMS_UNAVAILABLE, 503, unavailable", "BILLING_DISABLED, 503, unavailable"})
    void aCustomersOwnServerLearnsNothingOfTheVendorsSetUp(GoogleError error, int status, String code) {
        Customer customer = world.bound();
        String jwt = world.issuer().token("on-premises", "enterprises.token:" + customer.id());
        customer.suffers(Fault.of(REFUSE, ACCESS_VERSION).answering(error).untilCleared());
        String[] vendors = {"projects/", "Secret Manager", "emm.", "googleReason", "operator"};

        assertThat(customer.accessToken().isProblem(status, code).text()).containsAnyOf(vendors);
        assertThat(customer.via(first.api().as(jwt))
                        .accessToken()
                        .isProblem(status, code)
                        .text())
                .doesNotContain(vendors);
        assertThat(ExchangeForm.of(jwt, customer.id()).postTo(first.api()).at("/error_description"))
                .contains("EMM vendor")
                .doesNotContain(vendors);
    }

    /** Judges each answer by when it was asked for, so a slow machine cannot fail the test. */
    private static void assertStopsWithinFiveSeconds(Callable<Boolean> servesOldToken) {
        Instant deadline = Instant.now().plusSeconds(5);
        Patiently.until(() -> {
            Instant asked = Instant.now();
            boolean served = servesOldToken.call();
            assertThat(served && asked.isAfter(deadline))
                    .as("served after five seconds")
                    .isFalse();
            return !served;
        });
    }

    private static boolean works(Customer customer, Response token) {
        return world.google()
                .accounts()
                .holderOf(token.at("/accessToken"))
                .equals(Optional.of(customer.atGoogle().accountSet()));
    }
}
