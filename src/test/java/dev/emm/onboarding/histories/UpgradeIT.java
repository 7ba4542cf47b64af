package dev.emm.onboarding.histories;

import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.io.ClassPathResource;

/**
 * The service opens a database and secrets as each release left them, and finishes all the work in them. An enterprise
 * has the same name in each release's file, and its id ends in -2 or -3 for the second and third.
 */
class UpgradeIT {

    private static final List<String> IDS = new ArrayList<>();

    private static World world;

    @BeforeAll
    static void upgrade() throws IOException {
        world = new World();
        restore("0.1.0", 5);
        restore("0.2.0", 10);
        restore("0.3.0", 15);
        named("offboarding-by-force").forEach(it -> world.google().custody().expectForce(it.id()));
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
            provision-searching,      BOUND,        BOUND,               1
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
            rotation-pkcs12-overlap,  BOUND,        OLD_KEY_RETIRED,     2
            rotation-hurried,         BOUND,        OLD_KEY_RETIRED,     3
            rotation-tidying,         BOUND,        OLD_KEY_RETIRED,     2
            rotation-undo,            BOUND,        WORK_FAILED,         2
            latest-restoring,         BOUND,        LATEST_RESTORED,     1
            enrollment-afresh,        ENROLLED,     REENROLLED,          1
            enrollment-keeping,       BOUND,        BOUND,               1
            offboarding-inferred,     UNENROLLED,   UNENROLLED,          1
            offboarding-not-begun,    UNENROLLED,   UNENROLLED,          1
            offboarding-ended-unseen, UNENROLLED,   UNENROLLED,          1
            offboarding-confirmed,    UNENROLLED,   UNENROLLED,          1
            offboarding-by-force,     UNENROLLED,   UNENROLLED_BY_FORCE, 1
            """)
    void runningWorkIsFinishedWithNoRequest(String name, String state, String lastEvent, int keys) {
        for (Customer customer : named(name)) {
            isFinished(customer, state);

            assertThat(customer.events())
                    .as(customer.id())
                    .filteredOn(type -> !type.equals("KEY_DESTROYED"))
                    .endsWith(lastEvent);
            assertThat(world.google().accounts().keysOf(customer.id())).hasSize(keys);
        }
    }

    @Scenario
    void blockedProvisioningGoesOnWhenItIsAskedAgain() {
        goesOn("blocked-minting", it -> it.provision().is(201), "BOUND");
        goesOn("blocked-verifying", it -> it.provision("bind", false).is(201), "KEY_VERIFIED");
        goesOn("blocked-binding", it -> it.bind().is(200), "BOUND");
    }

    @Scenario
    void aDoubtAboutSetAccountStillForbidsANewKey() {
        named("blocked-binding-in-doubt")
                .forEach(it -> it.provision("replaceKey", true).isProblem(409, "out-of-order"));

        goesOn("blocked-binding-in-doubt", it -> it.bind().is(200), "BOUND");
    }

    @Scenario
    void anImportInDoubtIsSettledByAdoption() {
        goesOn("blocked-import-in-doubt", it -> Histories.adopt(it).is(201), "BOUND");
    }

    @Scenario
    void aBlockedRotationStillOwesItsOldKey() {
        goesOn("blocked-rotation", it -> it.rotate(false).is(201), "BOUND");
    }

    @Scenario
    void aBlockedOffboardingGoesOnWhenItIsAskedAgain() {
        goesOn("blocked-offboarding", it -> it.offboard(false).is(200), "UNENROLLED");
    }

    @Scenario
    void aReplacedPkcs12KeyStaysReplacedAndIsReapedInTheEnd() {
        Customer customer = world.customer("rest-rotated-pkcs12-3");
        String current = customer.liveKeys().get(0);
        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ofHours(1));
        world.google().accounts().setKeyDisabled(customer.atGoogle().accountSet(), current, true);

        assertThat(customer.checkHealth().is(200).isAtRest().at("/serviceAccount/keyId"))
                .isEqualTo(current);

        customer.behaves(Trait.DELETED_KEY_LAG, Duration.ZERO);
        world.google().accounts().setKeyDisabled(customer.atGoogle().accountSet(), current, false);
        customer.checkHealth().is(200);
        assertThat(customer.enabledAfterRetention()).containsExactly(2);
    }

    @Scenario
    void whatAConfirmedEndHasDisabledIsStillReaped() {
        Customer customer = world.customer("rest-unenrolled-3");

        customer.retention().passes();

        assertThat(Histories.destroyedVersions(customer)).containsExactly(1);
    }

    @Scenario
    void theMainJobFindsTheKeyThatWasDroppedByMistake() {
        Customer customer = world.customer("rest-started-over-3");

        customer.provision().is(201).isIn("BOUND");

        customer.accessToken().is(200);
        assertThat(customer.count(SET_ACCOUNT)).isZero();
    }

    /** Release 0.2.0 stored the address. Release 0.1.0, which does not know that column, then offboarded the customer. */
    @Scenario
    void theAddressesOfAdminsWhoHaveLeftAreGoneFromTheDatabase() {
        assertThat(world.database().dump()).contains("left-by-first-release-2").doesNotContain("owner@left.example");
    }

    @Scenario
    void aRequestFromBeforeTheUpgradeCanBeRepeated() {
        Customer customer = world.customer("rotation-insert");
        customer.awaitRest();

        customer.via(world.api().keyed("rotate-once")).rotate(true).is(201);

        assertThat(customer.count(INSERT_KEY)).isOne();
    }

    private static void restore(String release, int lastMigration) throws IOException {
        Flyway.configure()
                .dataSource(world.database().jdbcUrl(), null, null)
                .target(Integer.toString(lastMigration))
                .load()
                .migrate();
        new ClassPathResource("histories/" + release + ".jsonl")
                .getContentAsString(UTF_8)
                .lines()
                .map(ReleasedEnterprise::new)
                .forEach(enterprise -> {
                    enterprise.restoreInto(world);
                    IDS.add(enterprise.id());
                });
    }

    /** The enterprise of this name from each release that has one. */
    private static List<Customer> named(String name) {
        List<Customer> customers = IDS.stream()
                .filter(id -> id.matches(name + "(-\\d)?"))
                .map(world::customer)
                .toList();
        assertThat(customers).isNotEmpty();
        return customers;
    }

    private static void goesOn(String blocked, Consumer<Customer> request, String state) {
        for (Customer customer : named(blocked)) {
            customer.get().isBlockedBy("google-refused");

            request.accept(customer);

            isFinished(customer, state);
        }
    }

    private static void isFinished(Customer customer, String state) {
        Response finished = customer.isSound().isIn(state).isAtRest();
        if (state.equals("BOUND")) {
            assertThat(customer.liveKeys()).containsExactly(finished.at("/serviceAccount/keyId"));
        }
    }
}
