package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A check that gets no answer is no verdict, and each change of verdict is told once. */
abstract class HealthHistories extends Histories {

    HealthHistories(World world) {
        super(world);
    }

    @ParameterizedTest
    @EnumSource(names = {"ACCESS_VERSION", "TOKEN"})
    void aFailedCheckLeavesARejectionStanding(Method failing) {
        Customer customer = world.bound();
        adminUnenrolls(customer);
        assertThat(healthOf(customer)).isEqualTo("REJECTED");
        keepsSuffering(customer, UNAVAILABLE, failing);

        assertThat(healthOf(customer)).isEqualTo("REJECTED");

        assertThat(needsAttention(customer)).isTrue();
    }

    @Scenario
    void aFailedCheckIsTriedAgainWithNoRequest() {
        Customer customer = world.bound();
        adminUnenrolls(customer);
        try (var outage = keepsSuffering(customer, UNAVAILABLE, TOKEN)) {
            assertThat(healthOf(customer)).isNotEqualTo("REJECTED");
        }

        Patiently.until(customer::get, it -> "REJECTED".equals(it.at("/health/status")));
    }

    @Scenario
    void eachChangeOfHealthIsOneEvent() {
        Customer customer = world.bound();
        String version = customer.get().at("/serviceAccount/secretVersion");
        assertThat(healthOf(customer)).isEqualTo("OK");
        try (var rejections = keepsSuffering(customer, REFUSE, TOKEN)) {
            assertThat(List.of(healthOf(customer), healthOf(customer))).containsOnly("REJECTED");
        }
        try (var outage = keepsSuffering(customer, UNAVAILABLE, ACCESS_VERSION)) {
            healthOf(customer);
        }
        assertThat(List.of(healthOf(customer), healthOf(customer))).containsOnly("OK");
        world.google().secretManager().destroy(version);
        assertThat(List.of(healthOf(customer), healthOf(customer))).containsOnly("SECRET_MISSING");

        assertThat(customer.events())
                .filteredOn(type -> type.endsWith("HEALTHY"))
                .containsExactly("KEY_UNHEALTHY", "KEY_HEALTHY", "KEY_UNHEALTHY");
    }

    @Scenario
    void checksAtTheSameTimeTellOneChangeOnce() {
        Customer customer = world.bound();
        adminUnenrolls(customer);

        assertThat(Patiently.together(4, number -> healthOf(customer))).containsOnly("REJECTED");

        assertThat(customer.events()).containsOnlyOnce("KEY_UNHEALTHY");
    }

    private static String healthOf(Customer customer) {
        return customer.checkHealth().is(200).at("/health/status");
    }
}
