package dev.emm.onboarding.recovery;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SECRET;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_ENTERPRISES;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_KEYS;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_VERSIONS;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint.MIRROR;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Staging runs on a copy of production's database, in the same projects, with a prefix of its own. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class CopiedDatabaseIT {

    private static final String WITH_MIRROR = "emm.secrets.mirror-project=" + Project.MIRROR.id();
    private static final String OWN_PREFIX = "emm.secrets.prefix=staging-";
    private static final Set<Method> READS = Set.of(
            TOKEN, GET_ENTERPRISE, LIST_ENTERPRISES, LIST_KEYS, GET_SECRET, LIST_VERSIONS, GET_VERSION, ACCESS_VERSION);

    private static World world;
    private static Customer bound, parked, buried, rotated, leaving, rotating, keyless, onboarding;
    private static Instant copiedAt;

    @BeforeAll
    static void copyProduction() {
        world = new World();
        try (Replica production = world.start(WITH_MIRROR)) {
            bound = world.bound();
            buried = world.bound();
            rotated = world.bound();
            leaving = world.bound();
            rotating = world.bound();
            keyless = world.enrolled();
            onboarding = world.enrolled();
            parked = world.enrolled();
            parked.provision("bind", false).is(201);
            rotated.rotate(true).is(201);
            rotated.retention().awaitLook();
            var unenrolls = leaving.stallsAt(UNENROLL);
            var deletions = rotating.stallsAt(DELETE_KEY);
            var mints = onboarding.stallsAt(GET_SERVICE_ACCOUNT);
            onboarding.async().provision().is(202);
            leaving.async().offboard(false).is(202);
            rotating.async().rotate(true).is(202);
            Patiently.until(() -> unenrolls.hits() > 0 && deletions.hits() > 0 && mints.hits() > 0);
            Patiently.until(() -> !production.api().get("/enterprises").text().contains("\"mirrored\":false"));
        }
        world.google().faults().clear();
        copiedAt = Instant.now();
        Replica staging = world.start(WITH_MIRROR, OWN_PREFIX);
        Patiently.until(() -> staging.api().get(bound.path()).status() == 200);
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void itServesTokensAndChecksButRefusesWhateverWouldChangeAnEnterprise() {
        bound.accessToken().is(200);
        assertThat(bound.checkHealth().is(200).at("/health/status")).isEqualTo("OK");
        IssuedKey admins = world.google().accounts().newAdminAccount(bound.id(), GOOGLE_CREDENTIALS);

        List<Response> answers = List.of(
                bound.rotate(true),
                bound.importKey(admins.bytes(), ""),
                bound.offboard(true),
                bound.offboard(false),
                parked.provision("replaceKey", true),
                parked.bind(),
                keyless.provision(),
                keyless.importKey(admins.bytes(), ""),
                keyless.offboard(false));

        assertThat(Stream.of(bound, parked, keyless)).allSatisfy(CopiedDatabaseIT::isUnchanged);
        assertThat(answers).allSatisfy(it -> it.is(409));
    }

    @Test
    void workThatWasCopiedHalfDoneDoesNotGoOn() {
        assertThat(Stream.of(leaving, rotating, onboarding)).allSatisfy(it -> {
            it.awaitRest();
            isUnchanged(it);
        });
    }

    @Test
    void aCheckRepairsNeitherTheSecretNorTheMirror() {
        buried.storeDeadKeys(1);
        world.google().mirror().deleteSecretOf(buried.id());

        buried.checkHealth().is(200);
        buried.awaitRest();

        isUnchanged(buried);
    }

    @Test
    void theReaperDestroysNothing() {
        rotated.retention().passes();

        isUnchanged(rotated);
    }

    @Test
    void itOnboardsItsOwnCustomers() {
        assertThat(world.bound().get().at("/serviceAccount/secretVersion")).contains("/staging-");
    }

    @Test
    @Order(Order.DEFAULT + 1)
    void aCopyFromBeforeClaimsIsToldByItsKeys() {
        world.replica().close();
        world.database().sql("DELETE FROM claim; UPDATE database_identity SET predates_claims = true");
        world.start(WITH_MIRROR, "emm.secrets.prefix=another-");

        keyless.provision().isProblem(409, "out-of-order").saying("recover");
    }

    @Test
    @Order(Order.DEFAULT + 2)
    void recoverTakesAllRecordsOverWithNoRestart() {
        Recover.run(world.settings(WITH_MIRROR, "emm.secrets.prefix=another-"));

        Patiently.until(() -> keyless.async().provision().status() == 202);
        bound.async().rotate(true).is(202);
        assertThat(Stream.of(keyless, bound))
                .allSatisfy(it -> assertThat(it.awaitRest().isIn("BOUND").at("/serviceAccount/secretVersion"))
                        .contains("/another-"));
    }

    private static void isUnchanged(Customer customer) {
        assertThat(Stream.of(customer.id(), MIRROR + "/" + customer.id())
                        .flatMap(subject -> world.google().calls().of(subject).stream())
                        .filter(call -> call.arrivedAt().isAfter(copiedAt)))
                .allMatch(call -> READS.contains(call.method()));
    }
}
