package dev.emm.onboarding.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** A fleet loses its database again and again, and each time more with it. No replica runs until the last. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class LostDatabaseIT {

    private static final String MIRROR = "emm.secrets.mirror-project=" + Project.MIRROR.id();

    private static World world;
    private static Customer rotated, pkcs12, admins;

    @BeforeAll
    static void bindAFleet() {
        world = new World();
        try (Replica replica = world.start(MIRROR)) {
            rotated = world.bound();
            rotated.rotate(true).is(201);
            rotated.retention().passes();
            pkcs12 = world.enrolled();
            pkcs12.provision("keyType", "pkcs12").is(201);
            admins = world.bound();
            admins.importKey(
                            world.google()
                                    .accounts()
                                    .newAdminAccount(admins.id(), IssuedKey.Type.GOOGLE_CREDENTIALS)
                                    .bytes(),
                            "")
                    .is(201);
            Patiently.until(() -> !replica.api().get("/enterprises").text().contains("\"mirrored\":false"));
        }
        world.google()
                .secretManager()
                .createSecret("emm-esa-" + world.unrecorded().id(), Map.of());
    }

    @BeforeEach
    void loseTheDatabase() {
        world.database().lose();
        world.google().behaviour().reset();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    @Order(1)
    void everyEnterpriseWhoseKeyReadsIsBoundAtTheCostOfOneListForEachProject() {
        assertThat(Recover.run(world.settings(MIRROR), "--dry-run").exitsWith(0).out())
                .contains("0 untouched, 3 to recover");
        assertThat(world.database().dump()).isEmpty();
        int reads = reads();

        Recover.run(world.settings(MIRROR)).exitsWith(0);

        assertThat(boundAccounts())
                .containsExactlyInAnyOrderElementsOf(
                        fleet().map(it -> it.atGoogle().accountSet()).toList());
        assertThat(reads() - reads).as("two lists, and the owner secret").isEqualTo(3);
    }

    @Test
    @Order(2)
    void withoutTheRightToListItSaysSoAndTakesTheIdsFromAFile(@TempDir Path folder) throws IOException {
        world.google().behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.list");
        Path ids = Files.writeString(
                folder.resolve("ids.txt"), rotated.id() + "\r\n" + admins.id() + "\r\n" + rotated.id());

        Recover run = Recover.run(world.settings(), "--ids", ids.toString()).exitsWith(0);

        assertThat(run.err()).contains("secretmanager.secrets.list");
        assertThat(boundAccounts()).hasSize(2);
    }

    @Test
    @Order(3)
    void inAnIncidentItDoesNotRun() {
        world.google().behaviour().set(Trait.INCIDENT, Incident.PLAY_EMM_REFUSES);

        assertThat(Recover.run(world.settings()).exitsWith(2).err()).contains("Google refused list");
        assertThat(Recover.run(world.settings(), "--dryrun").exitsWith(2).err()).contains("Unknown argument: --dryrun");
        assertThat(Recover.run(world.settings(), "--ids", "missing.csv")
                        .exitsWith(2)
                        .err())
                .contains("missing.csv");
        assertThat(world.database().dump()).isEmpty();
    }

    @Test
    @Order(4)
    void withEverySecretLostTheFleetComesBackFromTheMirrorAndIntoANewProject() {
        fleet().forEach(it -> world.google().secretManager().deleteSecretOf(it.id()));
        Recover.run(world.settings(MIRROR)).exitsWith(0);
        assertThat(boundAccounts()).hasSize(3);

        fleet().forEach(it -> world.google().secretManager().deleteSecretOf(it.id()));
        world.database()
                .sql(
                        "UPDATE enterprise SET secret_version = replace(secret_version, 'sandbox-project', 'deleted-project')");
        assertThat(Recover.run(world.settings(MIRROR)).exitsWith(0).about(pkcs12))
                .contains("mirror");

        world.start(MIRROR);
        assertThat(fleet()).allSatisfy(it -> it.accessToken().is(200));
        assertThat(rotated.liveKeys()).containsExactly(rotated.get().at("/serviceAccount/keyId"));
    }

    private static Stream<Customer> fleet() {
        return Stream.of(rotated, pkcs12, admins);
    }

    private static List<Object> boundAccounts() {
        return world.database().sql("SELECT account_email FROM enterprise WHERE state = 'BOUND'").stream()
                .map(row -> row.get("account_email"))
                .toList();
    }

    private static int reads() {
        return Stream.of(Method.LIST_SECRETS, Method.LIST_VERSIONS, Method.GET_SECRET)
                .mapToInt(world.google().calls()::count)
                .sum();
    }
}
