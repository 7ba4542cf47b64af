package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
    void aBadVerdictEndsOnceTheKeyIsValidAgainEvenIfGoogleAuthorizesNoAccount() {
        Customer customer = world.enrolled();
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.behaves(Trait.KEYS_API_OPEN, false);
        String version = customer.provision().is(201).at("/serviceAccount/secretVersion");
        world.google().secretManager().disable(version);
        assertThat(healthOf(customer)).isEqualTo("SECRET_MISSING");

        world.google().secretManager().enable(version);

        assertThat(healthOf(customer)).isEqualTo("UNKNOWN");
        assertThat(customer.events()).endsWith("KEY_HEALTHY");
    }

    @Scenario
    void aValidKeyThatWasNeverAuthorizedIsNotCalledUnenrolledOnTheMastersWordAlone() {
        Customer customer = world.bound();
        world.database().sql("UPDATE enterprise SET read_by = NULL, primary_domain = NULL WHERE id = ?", customer.id());
        customer.behaves(Trait.BOUND_ACCOUNT_READS, false);
        customer.behaves(Trait.KEYS_API_OPEN, false);
        customer.behaves(Trait.MASTER_READS_BOUND, false);
        customer.behaves(Trait.REFUSAL_STATUS, 404);

        assertThat(healthOf(customer)).isEqualTo("UNKNOWN");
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

    @Scenario
    void aRequestThatWaitsIsAnsweredWithTheVerdictThatCameMeanwhile() {
        Customer customer = world.bound();
        CompletableFuture<Response> reply;
        try (var deletion = customer.holdBefore(DELETE_KEY)) {
            reply = Patiently.meanwhile(() -> customer.rotate(true));
            deletion.awaitArrival();
            setHealth(customer, Health.KeyStatus.REJECTED, Duration.ofHours(1));
        }

        assertThat(reply.join().is(201).at("/health")).isEqualTo(customer.get().at("/health"));
    }

    @Scenario
    void aRepairDoesNotWaitForTheSearchThroughAnotherCustomersDeadVersions() {
        Customer burdened = world.bound();
        Customer customer = world.bound();
        burdened.storeDeadKeys(60);
        store(customer, anotherKey(customer));
        burdened.behaves(Trait.LATENCY, Duration.ofMillis(300));
        try {
            loseKeyAndAwaitCheck(burdened);

            loseKeyAndAwaitCheck(customer);
            isServing(customer);

            // A rejection takes three tries, so the other search has yet to end.
            assertThat(burdened.count(TOKEN)).isLessThan(3 * 60);
        } finally {
            world.google().secretManager().deleteSecretOf(burdened.id());
        }
    }

    @Scenario
    void aVerdictFromADatabaseClockThatWasFastDoesNotOutliveItsKey() {
        Customer customer = world.bound();
        assertThat(healthOf(customer)).isEqualTo("OK");
        world.database().query("""
                UPDATE enterprise SET health_checked_at = health_checked_at + interval '1 hour',
                    key_issued_at = key_issued_at + interval '1 hour', quiet_until = quiet_until + interval '1 hour',
                    created_at = created_at + interval '1 hour', updated_at = updated_at + interval '1 hour'
                WHERE id = ?
                """, customer.id());
        deleteCurrentKey(customer);

        assertThat(healthOf(customer)).isEqualTo("REJECTED");
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            key deleted,                      REJECTED,       KEY_REJECTED
            bad signatures,                   REJECTED,       KEY_REJECTED
            accounts not found,               REJECTED,       KEY_REJECTED
            another account bound,            REJECTED,       NOT_BOUND
            unenrolled,                       REJECTED,       UNENROLLED
            unenrolled with an own account,   REJECTED,       UNENROLLED
            version disabled,                 SECRET_MISSING, VERSION_DISABLED
            version destroyed,                SECRET_MISSING, SECRET_GONE
            secret deleted,                   SECRET_MISSING, SECRET_GONE
            """)
    void aBadVerdictGivesItsReasonInTheRecordAndTheEvent(String cause, String status, String reason) {
        Customer customer = cause.endsWith("own account") ? boundToAdminsAccount() : world.bound();
        assertThat(customer.checkHealth().is(200).at("/health/reason")).isNull();
        SimulatedSecretManager secrets = world.google().secretManager();
        switch (cause) {
            case "key deleted" -> deleteCurrentKey(customer);
            case "bad signatures" -> customer.behaves(Trait.INCIDENT, Incident.BAD_SIGNATURES);
            case "accounts not found" -> customer.behaves(Trait.INCIDENT, Incident.ACCOUNTS_NOT_FOUND);
            case "another account bound" -> anotherSystemBinds(customer);
            case "version disabled" ->
                secrets.disable(customer.versions().get(0).name());
            case "version destroyed" ->
                secrets.destroy(customer.versions().get(0).name());
            case "secret deleted" -> secrets.deleteSecretOf(customer.id());
            default -> adminUnenrolls(customer);
        }

        Response checked = customer.checkHealth().is(200);

        assertThat(checked.at("/health/status")).isEqualTo(status);
        assertThat(checked.at("/health/reason")).isEqualTo(reason);
        assertThat(eventsOf(customer, "KEY_UNHEALTHY", "reason")).containsExactly(reason);
    }

    @ParameterizedTest
    @EnumSource(names = {"PLAY_EMM_REFUSES", "READS_REFUSED"})
    void anIncidentOfPlayEmmIsNoUnenrollmentAndLeavesNoReasonBehind(Incident incident) {
        Customer customer = world.bound();
        assertThat(healthOf(customer)).isEqualTo("OK");

        customer.behaves(Trait.INCIDENT, incident);
        assertThat(customer.checkHealth().is(200).at("/health/reason")).isEqualTo("KEY_REJECTED");
        customer.behaves(Trait.INCIDENT, Incident.NONE);

        assertThat(isServing(customer).at("/health/reason")).isNull();
    }

    private void deleteCurrentKey(Customer customer) {
        world.google().accounts().deleteKey(accountOf(customer), customer.get().at("/serviceAccount/keyId"));
    }

    /** The check is a scheduled one, which a token request brings forward. */
    private void loseKeyAndAwaitCheck(Customer customer) {
        deleteCurrentKey(customer);
        customer.accessToken().isProblem(422, "key-rejected");
        int accesses = customer.count(ACCESS_VERSION);
        Patiently.until(() -> customer.count(ACCESS_VERSION) > accesses + 1
                || customer.events().contains("KEY_IMPORTED"));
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
