package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A check that gets no answer is no verdict, no verdict stays by accident, and each change of verdict is told once. */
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

    @Scenario
    void workThatMovesAKeyDoesNotBringBackTheVerdictThatItStartedWith() {
        Customer customer = world.bound();
        try (var copy = beginMovingAKeyCalledDead(customer)) {
            assertThat(healthOf(customer)).isEqualTo("OK");
            copy.release();
        }

        assertThat(customer.awaitRest().at("/serviceAccount/secretVersion")).doesNotEndWith("/1");
        assertThat(customer.get().at("/health/status")).isEqualTo("OK");
    }

    @ParameterizedTest
    @EnumSource(names = {"OK", "REJECTED"})
    void aCheckWhoseVerdictIsLostIsMadeAgain(Health.KeyStatus before) {
        Customer customer = world.bound();
        String checkedAt = customer.get().at("/health/checkedAt");
        try (var copy = beginMovingAKeyCalledDead(customer);
                var check = customer.holdBefore(GET_ENTERPRISE)) {
            setHealth(customer, before, Duration.ZERO);
            check.awaitArrival();
            copy.release();
            customer.awaitRest();
        }

        Response checked = Patiently.until(customer::get, it -> !checkedAt.equals(it.at("/health/checkedAt")));

        assertThat(checked.at("/health/status")).isEqualTo("OK");
    }

    /** A new enrolment keeps the key, and is held where it stores a copy above a stray version. */
    private Breakpoint beginMovingAKeyCalledDead(Customer customer) {
        store(customer, adminsKey(customer));
        setHealth(customer, Health.KeyStatus.REJECTED, Duration.ofHours(1));
        Breakpoint copy = customer.holdBefore(ADD_VERSION);
        String token = world.google().playEmm().newTokenKeeping(customer.id());
        var unused = Patiently.meanwhile(() -> enroll(customer, token));
        copy.awaitArrival();
        return copy;
    }

    private void setHealth(Customer customer, Health.KeyStatus status, Duration nextCheckIn) {
        String update = "UPDATE enterprise SET health_status = ?, health_due_at = now() + ?::interval WHERE id = ?";
        world.database().query(update, status.name(), nextCheckIn.toString(), customer.id());
    }

    private static String healthOf(Customer customer) {
        return customer.checkHealth().is(200).at("/health/status");
    }
}
