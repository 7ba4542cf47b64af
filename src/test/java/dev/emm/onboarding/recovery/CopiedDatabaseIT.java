package dev.emm.onboarding.recovery;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SECRET;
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
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Staging runs on a copy of production's database, in the same projects, with a prefix of its own. */
class CopiedDatabaseIT {

    private static final String WITH_MIRROR = "emm.secrets.mirror-project=" + Project.MIRROR.id();
    private static final Set<Method> READS = Set.of(
            TOKEN, GET_ENTERPRISE, LIST_ENTERPRISES, LIST_KEYS, GET_SECRET, LIST_VERSIONS, GET_VERSION, ACCESS_VERSION);

    private static World world;
    private static Customer bound, parked, buried, rotated, leaving, rotating;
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
            parked = world.enrolled();
            parked.provision("bind", false).is(201);
            rotated.rotate(true).is(201);
            rotated.retention().awaitLook();
            var unenrolls = leaving.stallsAt(UNENROLL);
            var deletions = rotating.stallsAt(DELETE_KEY);
            leaving.async().offboard(false).is(202);
            rotating.async().rotate(true).is(202);
            Patiently.until(() -> unenrolls.hits() > 0 && deletions.hits() > 0);
            Patiently.until(() -> !production.api().get("/enterprises").text().contains("\"mirrored\":false"));
        }
        world.google().faults().clear();
        copiedAt = Instant.now();
        Replica staging = world.start(WITH_MIRROR, "emm.secrets.prefix=staging-");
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
                parked.bind());

        assertThat(Stream.of(bound, parked)).allSatisfy(CopiedDatabaseIT::isUnchanged);
        assertThat(answers).allSatisfy(it -> it.is(409));
    }

    @Test
    void workThatWasCopiedHalfDoneDoesNotGoOn() {
        assertThat(Stream.of(leaving, rotating)).allSatisfy(it -> {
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

    private static void isUnchanged(Customer customer) {
        assertThat(Stream.of(customer.id(), MIRROR + "/" + customer.id())
                        .flatMap(subject -> world.google().calls().of(subject).stream())
                        .filter(call -> call.arrivedAt().isAfter(copiedAt)))
                .allMatch(call -> READS.contains(call.method()));
    }
}
