package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.io.ClassPathResource;

/** The service opens a database and secrets as the first release left them, and finishes all the work in them. */
class UpgradeIT {

    private static World world;

    @BeforeAll
    static void upgrade() throws IOException {
        world = new World();
        Flyway.configure()
                .dataSource(world.database().jdbcUrl(), null, null)
                .target("5")
                .load()
                .migrate();
        new ClassPathResource("histories/first-release.jsonl")
                .getContentAsString(UTF_8)
                .lines()
                .forEach(line -> new ReleasedEnterprise(line).restoreInto(world));
        world.google().custody().expectForce("offboarding-by-force");
        world.start();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @ParameterizedTest
    @Execution(CONCURRENT)
    @CsvSource(textBlock = """
            # enterprise,             ends in,      last event,          keys minted in all
            provision-not-begun,      BOUND,        BOUND,               1
            provision-key-lost,       BOUND,        BOUND,               2
            provision-key-in-memory,  BOUND,        BOUND,               2
            provision-key-too-new,    BOUND,        BOUND,               1
            provision-replacing-key,  BOUND,        BOUND,               2
            provision-binding,        BOUND,        BOUND,               1
            provision-bound-unseen,   BOUND,        BOUND,               1
            provision-tidying,        BOUND,        BOUND,               2
            provision-imported-key,   BOUND,        BOUND,               1
            verify-pkcs12-too-new,    KEY_VERIFIED, KEY_VERIFIED,        1
            import-store,             BOUND,        WORK_FAILED,         2
            import-switch,            BOUND,        KEY_IMPORTED,        2
            import-rebind,            BOUND,        KEY_IMPORTED,        2
            import-rebound-unseen,    BOUND,        KEY_IMPORTED,        2
            import-tidy,              BOUND,        KEY_IMPORTED,        2
            import-undo,              BOUND,        WORK_FAILED,         2
            rotation-insert,          BOUND,        OLD_KEY_RETIRED,     2
            rotation-key-lost,        BOUND,        OLD_KEY_RETIRED,     3
            rotation-prove,           BOUND,        OLD_KEY_RETIRED,     2
            rotation-overlap,         BOUND,        OLD_KEY_RETIRED,     2
            rotation-hurried,         BOUND,        OLD_KEY_RETIRED,     3
            rotation-tidying,         BOUND,        OLD_KEY_RETIRED,     2
            rotation-undo,            BOUND,        WORK_FAILED,         2
            latest-restoring,         BOUND,        LATEST_RESTORED,     1
            offboarding-not-begun,    UNENROLLED,   UNENROLLED,          1
            offboarding-ended-unseen, UNENROLLED,   UNENROLLED,          1
            offboarding-confirmed,    UNENROLLED,   UNENROLLED,          1
            offboarding-by-force,     UNENROLLED,   UNENROLLED_BY_FORCE, 1
            """)
    void runningWorkIsFinishedWithNoRequest(String id, String state, String lastEvent, int keys) {
        Customer customer = world.customer(id);

        isFinished(customer, state);

        assertThat(customer.events())
                .filteredOn(type -> !type.equals("KEY_DESTROYED"))
                .endsWith(lastEvent);
        assertThat(world.google().accounts().keysOf(id)).hasSize(keys);
    }

    @Scenario
    void blockedProvisioningGoesOnWhenItIsAskedAgain() {
        blocked("blocked-minting").provision().is(201);
        blocked("blocked-verifying").provision("bind", false).is(201);
        blocked("blocked-binding").bind().is(200);

        isFinished(world.customer("blocked-minting"), "BOUND");
        isFinished(world.customer("blocked-verifying"), "KEY_VERIFIED");
        isFinished(world.customer("blocked-binding"), "BOUND");
    }

    @Scenario
    void aDoubtAboutSetAccountStillForbidsANewKey() {
        Customer customer = blocked("blocked-binding-in-doubt");

        customer.provision("replaceKey", true).isProblem(409, "out-of-order");
        customer.bind().is(200);

        isFinished(customer, "BOUND");
    }

    @Scenario
    void anImportInDoubtIsSettledByAdoption() {
        Customer customer = blocked("blocked-import-in-doubt");

        customer.importKey(new byte[0], Histories.ALREADY_BOUND).is(201);

        isFinished(customer, "BOUND");
    }

    @Scenario
    void aBlockedRotationStillOwesItsOldKey() {
        Customer customer = blocked("blocked-rotation");

        customer.rotate(false).is(201);

        isFinished(customer, "BOUND");
    }

    @Scenario
    void aBlockedOffboardingGoesOnWhenItIsAskedAgain() {
        Customer customer = blocked("blocked-offboarding");

        customer.offboard(false).is(200);

        isFinished(customer, "UNENROLLED");
    }

    @Scenario
    void aRequestFromBeforeTheUpgradeCanBeRepeated() {
        Customer customer = world.customer("rotation-insert");
        customer.awaitRest();

        customer.via(world.api().keyed("rotate-once")).rotate(true).is(201);

        assertThat(customer.count(INSERT_KEY)).isOne();
    }

    private static Customer blocked(String id) {
        Customer customer = world.customer(id);
        customer.get().isBlockedBy("google-refused");
        return customer;
    }

    private static void isFinished(Customer customer, String state) {
        Response finished = customer.isSound().isIn(state).isAtRest();
        if (state.equals("BOUND")) {
            assertThat(customer.liveKeys()).containsExactly(finished.at("/serviceAccount/keyId"));
        }
    }
}
