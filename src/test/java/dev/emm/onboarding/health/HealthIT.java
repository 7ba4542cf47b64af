package dev.emm.onboarding.health;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACCOUNT_NOT_FOUND;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.CLOCK_SKEW;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HealthIT {

    private final World world = World.shared();

    @Scenario
    void aWorkingKeyIsOkByAFreshExchange() {
        Customer customer = world.bound();
        customer.accessToken().is(200);
        int exchanges = customer.count(TOKEN);

        assertThat(healthOf(customer)).isEqualTo("OK");

        assertThat(customer.count(TOKEN)).isEqualTo(exchanges + 1);
    }

    @Scenario
    void aDeadKeyIsRejectedAndNothingIsChangedOrDestroyed() {
        Customer customer = world.bound();
        List<String> events = customer.events();
        world.google().playEmm().unenroll(customer.id());

        assertThat(healthOf(customer)).isEqualTo("REJECTED");

        assertThat(customer.events())
                .startsWith(events.toArray(String[]::new))
                .hasSize(events.size() + 1)
                .endsWith("KEY_UNHEALTHY");
        assertThat(customer.enabledVersions()).containsExactly(1);
    }

    @Scenario
    void aMissingVersionAndAnOutageAreToldApartAndBothPass() {
        Customer customer = world.bound();
        String version = customer.get().at("/serviceAccount/secretVersion");

        world.google().secretManager().disable(version);
        assertThat(healthOf(customer)).isEqualTo("SECRET_MISSING");

        world.google().secretManager().enable(version);
        customer.suffers(ACCOUNT_NOT_FOUND, TOKEN);
        assertThat(healthOf(customer)).isEqualTo("OK");
        try (var skew = customer.suffers(Fault.of(CLOCK_SKEW, TOKEN).untilCleared())) {
            assertThat(healthOf(customer)).isEqualTo("UNKNOWN");
            assertThat(customer.get().at("/health/status"))
                    .as("the last verdict")
                    .isEqualTo("OK");
        }
        Patiently.until(() -> customer.get().at("/health/failingSince") == null);
    }

    @Scenario
    void latestIsRestoredOverAStrayVersion() {
        Customer customer = world.bound();
        String account = customer.get().at("/serviceAccount");
        addStray(customer);
        customer.suffers(LOSE_REPLY, ADD_VERSION);

        assertThat(customer.checkHealth().is(200).isAtRest().at("/serviceAccount"))
                .isEqualTo(account);
        customer.checkHealth().is(200);

        assertThat(customer.enabledVersions()).containsExactly(1, 2, 3);
        assertThat(customer.count(DESTROY_VERSION)).isZero();
        customer.isSound();
    }

    @Scenario
    void aStrayVersionIsLeftAloneWhileTheNamedKeyIsDead() {
        Customer customer = world.bound();
        world.google()
                .accounts()
                .deleteKey(customer.atGoogle().accountSet(), customer.liveKeys().get(0));
        addStray(customer);

        assertThat(healthOf(customer)).isEqualTo("REJECTED");

        assertThat(customer.enabledVersions()).containsExactly(1, 2);
    }

    @Scenario
    void aKeyThatWasBoundInAnEarlierEnrollmentIsNotExpectedToRead() {
        Customer customer = world.enrolled();
        byte[] key = world.google()
                .accounts()
                .newAdminAccount(customer.id(), IssuedKey.Type.GOOGLE_CREDENTIALS)
                .bytes();
        customer.importKey(key, "").is(201);
        customer.offboard(false).is(200);
        customer.importKey(key, "").isProblem(422, "google-refused").isIn("KEY_VERIFIED");

        assertThat(customer.checkHealth().at("/health/status")).isEqualTo("OK");
    }

    @Scenario
    void aRejectedKeyIsCheckedAgainAfterATenthOfTheTimeThatItHasBeenRejected() {
        Customer customer = world.bound();
        customer.behaves(Trait.INCIDENT, Incident.BAD_SIGNATURES);
        String rejectedEarlier = """
                SET session_replication_role = replica;
                INSERT INTO event (enterprise_id, type, actor, at)
                VALUES ('%s', 'KEY_UNHEALTHY', 'system', now() - interval '200 minutes');
                UPDATE enterprise SET health_status = 'REJECTED', health_checked_at = now() - interval '100 minutes',
                    health_due_at = now()
                WHERE id = '%1$s'""";
        String minutesToNextCheck = """
                SELECT extract(epoch FROM health_due_at - health_checked_at)::int / 60 AS minutes
                FROM enterprise WHERE id = ?""";

        world.database().sql(rejectedEarlier.formatted(customer.id()));

        Patiently.untilAsserted(() -> assertThat(world.database().query(minutesToNextCheck, customer.id()))
                .containsExactly(Map.of("minutes", 20)));
    }

    @Scenario
    void thereMustBeAKeyToCheck() {
        world.enrolled().checkHealth().isProblem(409, "out-of-order");
    }

    @Test
    void everyKeyIsCheckedWithoutARequestAndNotAllAtOnce() {
        try (var own = new World()) {
            Replica daily = own.start("emm.health.interval=1000d");
            List<Customer> fleet = Stream.generate(own::bound).limit(12).toList();
            Patiently.until(() -> own.database()
                    .value("SELECT count(health_due_at) FROM enterprise")
                    .equals(12L));
            assertThat(own.database()
                            .value("SELECT max(health_due_at) - min(health_due_at) > '200 days' FROM enterprise"))
                    .isEqualTo(true);
            own.google().playEmm().unenroll(fleet.get(0).id());

            own.database().sql("UPDATE enterprise SET health_due_at = now()");

            Patiently.until(() -> fleet.stream().allMatch(customer -> customer.count(TOKEN) > 1));
            Patiently.untilAsserted(() -> assertThat(
                            daily.api().get("/enterprises?needsAttention=true").each("enterprises", "id"))
                    .containsExactly(fleet.get(0).id()));
        }
    }

    private void addStray(Customer customer) {
        String secret = world.google()
                .secretManager()
                .secretOf(customer.id())
                .orElseThrow()
                .getName();
        world.google().secretManager().addVersion(secret, "by mistake".getBytes(UTF_8));
    }

    private static String healthOf(Customer customer) {
        return customer.checkHealth().is(200).isIn("BOUND").at("/health/status");
    }
}
