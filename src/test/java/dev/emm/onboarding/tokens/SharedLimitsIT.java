package dev.emm.onboarding.tokens;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_VERSIONS;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Enough enterprises are in trouble to open a breaker, and the healthy must not feel it. */
@Tag("slow")
class SharedLimitsIT {

    private static World world;
    private static Replica replica;
    private static List<Customer> fleet;

    @BeforeAll
    static void start() {
        world = new World();
        replica = world.start("emm.work.retry-max=4s");
        fleet = Patiently.together(20, number -> world.bound());
    }

    @AfterEach
    void repair() {
        world.google().faults().clear();
        fleet.forEach(SharedLimitsIT::awaitVerdict);
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    static Stream<Fault> troublesOfOnesOwn() {
        return Stream.of(
                Fault.of(REFUSE, ACCESS_VERSION).answering(GoogleError.IAM_PERMISSION_DENIED),
                Fault.of(REFUSE, TOKEN).answering(GoogleError.UNAUTHORIZED_CLIENT),
                Fault.of(API_DISABLED, GET_ENTERPRISE));
    }

    @ParameterizedTest
    @MethodSource("troublesOfOnesOwn")
    void troublesOfOnesOwnOpenNoBreaker(Fault trouble) {
        double before = countedFailures();

        for (Customer broken : fleet) {
            var fault = broken.suffers(trouble.untilCleared());
            broken.checkHealth().is(200);
            assertThat(fault.hits()).isPositive();
        }

        assertThat(countedFailures()).isEqualTo(before);
        world.bound().accessToken().is(200);
    }

    @Test
    void aDeniedSecretKeepsNoBreakerOpenAfterAnOutage() {
        Customer denied = world.bound();
        var denial = denied.suffers(Fault.of(REFUSE, ACCESS_VERSION).untilCleared());
        double before = countedFailures();
        try (var outage = world.google()
                .faults()
                .inject(Fault.of(UNAVAILABLE, ACCESS_VERSION).untilCleared())) {
            fleet.forEach(Customer::checkHealth);
            assertThat(countedFailures()).as("enough to open the breaker").isGreaterThanOrEqualTo(before + 15);
        }

        // Four are enough to fail a half-open breaker's trials.
        Patiently.until(() -> denied.checkHealth().status() == 200 && denial.hits() >= 4);

        fleet.forEach(customer -> customer.accessToken().is(200));
    }

    @Test
    void tokensGoOnWhileTheReadQuotaIsSpent() {
        Customer healthy = world.bound();
        List<String> versions = fleet.stream()
                .map(it -> it.get().at("/serviceAccount/secretVersion"))
                .toList();
        versions.forEach(world.google().secretManager()::disable);
        world.google()
                .faults()
                .inject(Fault.of(THROTTLE, LIST_VERSIONS, GET_SECRET).untilCleared());
        try {
            fleet.forEach(Customer::checkHealth);
            // An adoption begins with a read, so no access is answered between these failures.
            Stream.generate(world::unrecorded)
                    .limit(20)
                    .forEach(it ->
                            it.importKey(new byte[0], "?alreadyBound=true").is(503));

            healthy.accessToken().is(200);
            assertThat(isIn("secret-manager-reads", "closed")).isFalse();
            assertThat(isIn("secret-manager-writes", "closed")).isTrue();
        } finally {
            versions.forEach(world.google().secretManager()::enable);
        }
    }

    @Test
    void aCachedTokenIsCounted() {
        Customer customer = world.bound();
        customer.accessToken().is(200);
        double hits = replica.metric("emm_access_tokens_total{source=\"cache\"}");

        customer.accessToken().is(200);

        assertThat(replica.metric("emm_access_tokens_total{source=\"cache\"}")).isEqualTo(hits + 1);
    }

    /** A check that reaches a verdict has had all its calls answered, so the enterprise is no suspect. */
    private static void awaitVerdict(Customer customer) {
        String last = customer.get().at("/health/checkedAt");
        Patiently.until(() -> !last.equals(customer.checkHealth().at("/health/checkedAt")));
    }

    private static double countedFailures() {
        return replica.metric("resilience4j_circuitbreaker_calls_seconds_count{kind=\"failed\"");
    }

    private static boolean isIn(String breaker, String state) {
        return replica.metric("resilience4j_circuitbreaker_state{name=\"%s\",state=\"%s\"}".formatted(breaker, state))
                == 1;
    }
}
