package dev.emm.onboarding.core.google.secretmanager;

import static dev.emm.onboarding.sandbox.google.calls.Method.DESTROY_VERSION;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.secretmanager.v1.Secret;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Secret Manager as companies run it. Each set-up takes an enterprise through its whole life. */
@Tag("slow")
class SecretOptionsIT {

    private static final String KEY = "projects/p/locations/%s/keyRings/r/cryptoKeys/k";

    private final World world = new World();

    @AfterEach
    void close() {
        world.close();
    }

    @Test
    void aRegionalSecretWithItsOwnKeyAndDelayedDestruction() {
        Customer customer = liveALife(
                "emm.secrets.location=europe-west3",
                "emm.secrets.kms-key=" + KEY.formatted("europe-west3"),
                "emm.secrets.destroy-delay=7d");

        Secret secret = secretOf(customer);
        assertThat(secret.getName()).contains("/locations/europe-west3/secrets/");
        assertThat(secret.getCustomerManagedEncryption().getKmsKeyName()).isEqualTo(KEY.formatted("europe-west3"));
        assertThat(secret.getVersionDestroyTtl().getSeconds())
                .isEqualTo(Duration.ofDays(7).toSeconds());
        assertThat(customer.versions()).hasSize(2).allMatch(version -> version.destroyAt() != null);
        assertThat(customer.count(DESTROY_VERSION))
                .as("a scheduled destruction is not asked for again")
                .isEqualTo(2);
    }

    @Test
    void chosenReplicasEachWithAKey() {
        Customer customer = liveALife(
                "emm.secrets.replica-locations=us-east1,us-west1",
                "emm.secrets.kms-key=" + KEY.formatted("us-east1") + "," + KEY.formatted("us-west1"));

        assertThat(secretOf(customer).getReplication().getUserManaged().getReplicasList())
                .extracting(
                        it -> it.getLocation(),
                        it -> it.getCustomerManagedEncryption().getKmsKeyName())
                .containsExactly(
                        Tuple.tuple("us-east1", KEY.formatted("us-east1")),
                        Tuple.tuple("us-west1", KEY.formatted("us-west1")));
    }

    @Test
    void automaticReplicationWithAKeyAndAPrefix() {
        Customer customer = liveALife("emm.secrets.kms-key=" + KEY.formatted("global"), "emm.secrets.prefix=prod_");

        Secret secret = secretOf(customer);
        assertThat(secret.getName()).endsWith("/secrets/prod_" + customer.id());
        assertThat(secret.getReplication()
                        .getAutomatic()
                        .getCustomerManagedEncryption()
                        .getKmsKeyName())
                .isEqualTo(KEY.formatted("global"));
    }

    @Test
    void noSecretInEitherProjectIsGlobalOrLacksItsProjectsOwnKey() {
        String mainKey = KEY.formatted("europe-west3");
        String mirrorKey = mainKey + "-of-the-mirror";
        world.start(
                "emm.secrets.location=europe-west3",
                "emm.secrets.kms-key=" + mainKey,
                "emm.secrets.mirror-project=" + Project.MIRROR.id(),
                "emm.secrets.mirror-kms-key=" + mirrorKey);
        Customer customer = world.bound();

        Patiently.until(() -> !world.google().mirror().versionsOf(customer.id()).isEmpty());

        assertThat(world.google().mirror().secrets())
                .extracting(it -> it.getName().contains("/locations/europe-west3/"), SecretOptionsIT::keyOf)
                .containsOnly(Tuple.tuple(true, mirrorKey));
        assertThat(world.google().secretManager().secrets())
                .extracting(it -> it.getName().contains("/locations/europe-west3/"), SecretOptionsIT::keyOf)
                .containsOnly(Tuple.tuple(true, mainKey));
    }

    @Test
    void workWithoutAPermitWaitsBeforeItsKeyIsMinted() {
        world.google().behaviour().set(Trait.WRITE_QUOTA, 4);
        world.start("emm.secrets.writes-per-minute=4");
        world.bound();
        Customer waiting = world.enrolled();

        waiting.async().provision().is(202);

        assertThat(waiting.awaitProblem("unavailable").isIn("ENROLLED").at("/work/problem/detail"))
                .contains("quota");
        assertThat(waiting.atGoogle().keysMinted()).isZero();
        assertThat(world.google().secretManager().quotaRefusals()).isZero();
    }

    private Customer liveALife(String... settings) {
        world.start(settings);
        Customer customer = world.bound();
        customer.rotate(true).is(201);
        customer.isSound();
        customer.offboard(false).is(200);
        customer.isSound();
        return customer;
    }

    private static String keyOf(Secret regional) {
        return regional.getCustomerManagedEncryption().getKmsKeyName();
    }

    private Secret secretOf(Customer customer) {
        return world.google().secretManager().secretOf(customer.id()).orElseThrow();
    }
}
