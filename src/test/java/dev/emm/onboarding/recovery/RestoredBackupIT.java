package dev.emm.onboarding.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One backup, a lost time in which each enterprise does something else, a restore, and {@code recover}. */
@Tag("slow")
class RestoredBackupIT {

    private static World world;
    private static Customer untouched,
            waiting,
            bound,
            enrolledAndBound,
            rotated,
            rotating,
            cameBack,
            rebound,
            offboarded,
            leaving,
            pkcs12;
    private static List<String> keysAfterRotation;
    private static String operatorsKey;
    private static final List<String> seenEvents = new ArrayList<>();
    private static String pageToken;
    private static Object restoredAt;
    private static Recover dryRun, first, second;
    private static boolean dryRunChangedNothing;
    private static List<Method> callsOfRecover;

    @BeforeAll
    static void loseTimeAndRecover(@TempDir Path folder) throws IOException {
        world = new World();
        Runnable restore = backUpWorkUnderWay();
        loseTime();
        restore.run();
        restoredAt = world.database().value("SELECT now()");

        String before = world.database().dump();
        int callsBefore = world.google().calls().all().size();
        dryRun = Recover.run(world.settings(), "--dry-run");
        dryRunChangedNothing = before.equals(world.database().dump());
        first = Recover.run(world.settings());
        Path ids = Files.writeString(
                folder.resolve("ids.csv"),
                "id,account email\n%s,%s\n"
                        .formatted(pkcs12.id(), pkcs12.atGoogle().accountSet()));
        second = Recover.run(world.settings(), "--ids", ids.toString());
        callsOfRecover = world.google().calls().all().stream()
                .skip(callsBefore)
                .map(RecordedCall::method)
                .toList();
        world.start();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void whatWasBoundInTheLostTimeIsBoundAndServes() {
        assertThat(List.of(bound, enrolledAndBound, rotated, cameBack, rebound)).allSatisfy(it -> {
            assertThat(first.about(it)).startsWith("RECOVERED");
            assertThat(it.get().isIn("BOUND").isAtRest().at("/serviceAccount/email"))
                    .isEqualTo(it.atGoogle().accountSet());
            it.accessToken().is(200);
        });
    }

    @Test
    void noNewerKeyIsDeletedAtGoogle() {
        rotating.awaitRest().isAtRest();

        assertThat(rotated.liveKeys()).isEqualTo(keysAfterRotation);
        assertThat(rotating.liveKeys()).contains(operatorsKey);
    }

    @Test
    void whatItCannotSettleIsNamedWithTheNextStep() {
        first.exitsWith(1);

        assertThat(first.about(offboarded)).startsWith("NEEDS A PERSON").contains("DELETE");

        assertThat(first.about(pkcs12)).startsWith("NEEDS A PERSON").contains("PKCS#12", "--ids");
        assertThat(first.about(untouched) + first.about(waiting) + first.about(leaving))
                .isEmpty();
        assertThat(first.out()).contains("4 untouched, 5 recovered, 2 for a person");
    }

    @Test
    void theNextStepsWork() {
        assertThat(second.about(pkcs12)).startsWith("RECOVERED");
        assertThat(second.out()).contains("9 untouched, 1 recovered, 1 for a person");
        pkcs12.accessToken().is(200);
        offboarded.offboard(false).is(200);
    }

    @Test
    void anOffboardingThatNoKeyHasOvertakenFinishes() {
        leaving.awaitRest().isIn("UNENROLLED");

        assertThat(leaving.atGoogle().enrolled()).isFalse();
    }

    @Test
    void aConsumerOfTheFeedMissesNoNewEventAndSeesNoIdTwice() {
        Response page =
                world.api().get("/events?pageSize=500&pageToken=" + pageToken).is(200);

        assertThat(page.each("events", "id"))
                .doesNotContainAnyElementsOf(seenEvents)
                .doesNotHaveDuplicates();
        assertThat(page.each("events", "type"))
                .filteredOn("KEY_IMPORTED"::equals)
                .hasSizeGreaterThanOrEqualTo(6);
        assertThat(page.each("events", "id")).allMatch(id -> Long.parseLong(id) < 1L << 53);
    }

    @Test
    void aDryRunSaysTheSameAndChangesNothing() {
        assertThat(dryRunChangedNothing).isTrue();
        assertThat(dryRun.exitsWith(1).out()).contains("4 untouched, 5 to recover, 2 for a person");
    }

    @Test
    void itOnlyReadsAtGoogle() {
        assertThat(callsOfRecover)
                .isSubsetOf(
                        Method.MASTER_TOKEN,
                        Method.TOKEN,
                        Method.GET_ENTERPRISE,
                        Method.LIST_ENTERPRISES,
                        Method.LIST_KEYS,
                        Method.LIST_SECRETS,
                        Method.GET_SECRET,
                        Method.LIST_VERSIONS,
                        Method.ACCESS_VERSION);
        assertThat(callsOfRecover)
                .filteredOn(Method.GET_SECRET::equals)
                .as("the owner secret, in each real run")
                .hasSize(2);
    }

    @Test
    void theQuietPeriodCoversEveryRecordAndThoseThatAreLost() {
        assertThat(world.database()
                        .sql(
                                "SELECT id FROM enterprise, recovery WHERE enterprise.quiet_until < recovery.quiet_until - interval '1 minute'"
                                        + " OR enterprise.quiet_until <= CAST(? AS timestamptz)",
                                restoredAt))
                .isEmpty();
    }

    private static Runnable backUpWorkUnderWay() {
        try (Replica replica = world.start()) {
            waiting = world.enrolled();
            bound = world.enrolled();
            pkcs12 = world.enrolled();
            untouched = world.bound();
            rebound = world.bound();
            offboarded = world.bound();
            rotated = caught(Fault.Kind.UNAVAILABLE, Method.INSERT_KEY, it -> it.rotate(true));
            rotating = caught(Fault.Kind.UNAVAILABLE, Method.INSERT_KEY, it -> it.rotate(true));
            cameBack = caught(Fault.Kind.THROTTLE, Method.UNENROLL, it -> it.offboard(false));
            leaving = caught(Fault.Kind.THROTTLE, Method.UNENROLL, it -> it.offboard(false));
            assertThat(replica.isRunning()).isTrue();
        }
        return world.database().backUp();
    }

    private static Customer caught(Fault.Kind kind, Method method, Consumer<Customer> request) {
        Customer customer = world.bound();
        var fault = customer.suffers(Fault.of(kind, method).untilCleared());
        request.accept(customer.async());
        Patiently.until(() -> fault.hits() > 0);
        return customer;
    }

    private static void loseTime() {
        Stream.of(rotated, cameBack).forEach(it -> world.google().faults().clear(it.id()));
        try (Replica replica = world.start()) {
            bound.provision().is(201);
            pkcs12.provision("keyType", "pkcs12").is(201);
            enrolledAndBound = world.bound();
            offboarded.offboard(false).is(200);
            for (Customer returning : List.of(cameBack, rebound)) {
                returning.offboard(false).is(200);
                String token = world.google().playEmm().newTokenRestarting(returning.id());
                replica.api()
                        .post(
                                "/enterprises",
                                Api.json(
                                        "token",
                                        token,
                                        "primaryDomain",
                                        returning.atGoogle().primaryDomain()))
                        .is(201);
                returning.provision().is(201);
            }
            rotated.awaitRest().isAtRest();
            keysAfterRotation = rotated.liveKeys();
            Response feed = replica.api().get("/events?pageSize=500").is(200);
            seenEvents.addAll(feed.each("events", "id"));
            pageToken = feed.at("/nextPageToken");
        }
        operatorsKey = world.google()
                .accounts()
                .addKey(rotating.atGoogle().accountSet(), IssuedKey.Type.GOOGLE_CREDENTIALS)
                .keyId();
        world.google().faults().clear();
    }
}
