package dev.emm.onboarding.tokens;

import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.faults.Fault;
import dev.emm.onboarding.sandbox.google.faults.Trait;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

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

    @Test
    void twoHundredConcurrentRequestsCostOneExchangeWhichIsAudited() {
        Customer customer = world.bound();
        int exchanges = customer.count(TOKEN);

        List<Response> answers =
                Patiently.together(200, caller -> customer.accessToken().is(200));

        assertThat(customer.count(TOKEN)).isEqualTo(exchanges + 1);
        assertThat(answers).extracting(answer -> answer.header("Cache-Control")).containsOnly("no-store");
        assertThat(answers).allMatch(answer -> works(customer, answer));
        assertThat(customer.events()).containsOnlyOnce("TOKEN_ISSUED");

        double hits = first.metric("emm_access_tokens_total{source=\"cache\"}");
        customer.accessToken().is(200);
        assertThat(first.metric("emm_access_tokens_total{source=\"cache\"}")).isEqualTo(hits + 1);
    }

    @Test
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

    @Test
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

    @Test
    void noReplicaServesATokenFiveSecondsAfterItsKeyIsSwitchedOut() {
        Customer customer = world.bound();
        String old = customer.via(second.api()).accessToken().text();

        customer.rotate(true).is(201);

        assertStopsWithinFiveSeconds(
                () -> customer.via(second.api()).accessToken().text().equals(old));
    }

    @Test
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

    @Test
    void noReplicaServesTheTokenOfAKeyThatACheckFoundRejected() {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        elsewhere.accessToken().is(200);

        world.google()
                .accounts()
                .deleteKey(customer.atGoogle().accountSet(), customer.liveKeys().get(0));
        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("REJECTED");

        assertStopsWithinFiveSeconds(() -> elsewhere.accessToken().status() == 200);
        elsewhere.accessToken().isProblem(422, "key-rejected");
    }

    @Test
    void aKeyThatWasMissingServesANewTokenAsSoonAsItIsBack() {
        Customer customer = world.bound();
        Customer elsewhere = customer.via(second.api());
        String old = elsewhere.accessToken().is(200).text();
        String version = customer.get().at("/serviceAccount/secretVersion");

        world.google().secretManager().disable(version);
        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("SECRET_MISSING");
        assertStopsWithinFiveSeconds(() -> elsewhere.accessToken().status() == 200);

        world.google().secretManager().enable(version);
        assertThat(elsewhere.accessToken().is(200).text()).isNotEqualTo(old);
    }

    @Test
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

    @Test
    void aFailureIsNamedAndNotRemembered() {
        world.unrecorded().accessToken().isProblem(404, "enterprise-not-found");
        world.enrolled().accessToken().isProblem(409, "out-of-order");

        Customer customer = world.bound();
        customer.suffers(UNAVAILABLE, TOKEN);
        customer.accessToken().isProblem(503, "unavailable");
        try (var rejections = customer.suffers(Fault.of(REFUSE, TOKEN).untilCleared())) {
            customer.accessToken().isProblem(422, "key-rejected");
        }
        customer.accessToken().is(200);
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
