package dev.emm.onboarding.ownership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Production runs, and other deployments start beside it in the same project. */
@Tag("slow")
class NeighboursIT {

    private static final String READINESS = "/actuator/health/readiness";

    private static World world;
    private static Customer customer;

    @BeforeAll
    static void startProduction() {
        world = new World();
        world.start();
        customer = world.bound();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void theFirstStartMakesAnEmptyOwnerSecretAndLaterStartsAskNobody() {
        assertThat(world.google().secretManager().secrets())
                .filteredOn(secret -> secret.getName().endsWith("/secrets/emm-owner-emm-esa-"))
                .singleElement()
                .matches(secret -> secret.getLabelsMap()
                        .containsValue(world.database().value("SELECT id FROM database_identity")));
        int before = world.google().calls().all().size();

        try (Replica second = world.start()) {
            second.management().get(READINESS).is(200);
        }

        assertThat(world.google().calls().all().stream().skip(before).map(RecordedCall::method))
                .doesNotContain(Method.GET_SECRET, Method.CREATE_SECRET, Method.LIST_SECRETS);
    }

    @Test
    void aDeploymentWithItsOwnDatabaseAndTheSamePrefixDoesNotServe() {
        String database = ownDatabase();
        Recover.run(world.settings(database), "--dry-run");

        try (Replica staging = world.start(database)) {
            assertThat(staging.management().get(READINESS).is(503).at("/description"))
                    .contains("claimed by another database");
            staging.management().get("/actuator/health/liveness").is(200);
            staging.api().put(customer.path()).isProblem(503, "unavailable").saying("emm.secrets.prefix");
            customer.via(staging.api()).offboard(true).isProblem(503, "unavailable");
        }

        assertThat(customer.enabledVersions()).containsExactly(1);
    }

    @Test
    void recoverLeavesOutTheSecretsOfAPrefixThatBeginsWithItsOwn() {
        Customer marked = world.unrecorded();
        try (Replica staging = world.start(ownDatabase(), "emm.secrets.prefix=emm-esa-staging-")) {
            staging.api().put(marked.path()).is(201);
            marked.via(staging.api()).provision().is(201);
        }
        Customer unmarked = world.unrecorded();
        SimulatedSecretManager secrets = world.google().secretManager();
        secrets.addVersion(
                secrets.createSecret("emm-esa-staging-" + unmarked.id(), Map.of("managed-by", "emm-onboarding")),
                world.google()
                        .playEmm()
                        .bind(unmarked.id(), IssuedKey.Type.GOOGLE_CREDENTIALS)
                        .bytes());

        Recover run = Recover.run(world.settings()).exitsWith(0);

        assertThat(run.out()).doesNotContain("staging").contains("1 untouched, 0 recovered, 0 for a person");
        assertThat(run.err()).contains("another prefix, and are left out: 2.");
    }

    @Test
    void theMainProjectIsRefusedAsTheMirrorByItsNumberOrItsId() {
        Map.of(Project.MAIN.id(), Project.MAIN.number(), Project.MAIN.number(), Project.MAIN.id())
                .forEach((project, mirror) -> {
                    try (Replica replica =
                            world.start("emm.secrets.project=" + project, "emm.secrets.mirror-project=" + mirror)) {
                        assertThat(replica.management().get(READINESS).is(503).at("/description"))
                                .contains("emm.secrets.mirror-project");
                        customer.via(replica.api()).get().isProblem(503, "unavailable");
                    }
                });

        assertThat(world.database().sql("SELECT FROM mirror")).isEmpty();
    }

    @Test
    void anotherProjectIsAcceptedAsTheMirrorThoughOnlyOneIsGivenByNumber() {
        try (Replica replica = world.start(
                ownDatabase(),
                "emm.secrets.prefix=by-number-",
                "emm.secrets.project=" + Project.MAIN.number(),
                "emm.secrets.mirror-project=" + Project.MIRROR.id())) {
            replica.management().get(READINESS).is(200);
        }
    }

    private static String ownDatabase() {
        return "spring.r2dbc.url=" + Postgres.newDatabase().settings().get("spring.r2dbc.url");
    }
}
