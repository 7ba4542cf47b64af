package dev.emm.onboarding.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** The database loses its latest commits under a running replica, and nobody runs {@code recover} until the last test. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class FailoverIT {

    private static World world;
    private static Customer lost;
    private static Response seenByConsumer;

    @BeforeAll
    static void failOver() {
        world = new World();
        try (Replica replica = world.start()) {
            world.bound();
            replica.api().get("/events").is(200);
        }
        Runnable promoteTheStandby = world.database().backUp();
        world.start();
        lost = world.bound();
        seenByConsumer = world.api().get("/events?pageSize=500").is(200);
        promoteTheStandby.run();
        Patiently.until(() -> lost.get().status() == 404);
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    @Order(1)
    void aConsumersPageTokenSkipsNoNewEvent() {
        Customer next = world.bound();

        Response page = world.api().get("/events?pageToken=" + seenByConsumer.at("/nextPageToken"));

        assertThat(page.each("events", "type")).isEqualTo(next.events());
        assertThat(page.each("events", "id"))
                .doesNotContainAnyElementsOf(seenByConsumer.each("events", "id"))
                .allMatch(id -> Long.parseLong(id) < 1L << 53);
    }

    @Test
    @Order(2)
    void anEnrolmentSucceedsThoughTheSequenceWasLeftBehind() {
        world.database().sql("SELECT setval('event_id_seq', min(id), false) FROM event");
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);

        world.api()
                .post("/enterprises", Api.json("token", token, "primaryDomain", domain))
                .is(201);
    }

    @Test
    @Order(3)
    void writersAtOnceGetRisingIdsThoughTheClockWasSetBack() {
        long ahead = (long) world.database().value("SELECT setval('event_id_seq', next_event_id() + 3600000000)");

        List<List<Long>> ids = Patiently.together(
                4,
                writer -> world.database().sql("SELECT next_event_id() AS id FROM generate_series(1, 2000)").stream()
                        .map(row -> (Long) row.get("id"))
                        .toList());

        assertThat(ids).allSatisfy(own -> assertThat(own).isSorted().allMatch(id -> id > ahead));
        assertThat(ids.stream().flatMap(List::stream).distinct()).hasSize(8_000);
    }

    @Test
    @Order(4)
    void aRoleThatMayNotListOnlySkipsTheSweep() {
        world.google().behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.list");
        int lists = world.google().calls().count(Method.LIST_SECRETS);

        anIntervalPasses();

        Patiently.until(() -> world.google().calls().count(Method.LIST_SECRETS) >= lists + 2);
        world.google().behaviour().reset();
        lost.get().is(404);
    }

    @Test
    @Order(5)
    void aLostCustomerComesBackByItselfSoonAfterAnOutageAndASecretWithNoMarkIsLeftAlone() {
        Customer unmarked = world.unrecorded();
        SimulatedSecretManager secrets = world.google().secretManager();
        secrets.addVersion(
                secrets.createSecret("emm-esa-" + unmarked.id(), Map.of("managed-by", "emm-onboarding")),
                world.google()
                        .playEmm()
                        .bind(unmarked.id(), IssuedKey.Type.GOOGLE_CREDENTIALS)
                        .bytes());

        try (var outage = world.google()
                .faults()
                .inject(Fault.of(Fault.Kind.UNAVAILABLE, Method.LIST_SECRETS).untilCleared())) {
            anIntervalPasses();
            Patiently.until(() -> outage.hits() > 0
                    && !world.database()
                            .query("SELECT FROM claim WHERE swept_at < now() - interval '3000 days'")
                            .isEmpty());
        }
        world.database().sql("UPDATE claim SET swept_at = swept_at - interval '3651 days' / 24");

        Patiently.until(() -> lost.accessToken().status() == 200);
        assertThat(unmarked.calls()).isEmpty();
    }

    @Test
    @Order(6)
    void recoverCorrectsGaugesThatCountDouble() {
        world.database().sql("INSERT INTO enterprise_tally SELECT * FROM enterprise_tally");
        Patiently.until(() -> gauge() == 2 * recorded());

        Recover.run(world.settings()).exitsWith(0);

        Patiently.until(() -> gauge() == recorded());
    }

    private static void anIntervalPasses() {
        world.database().sql("UPDATE claim SET swept_at = swept_at - interval '3651 days'");
    }

    private static long gauge() {
        return Math.round(world.replica().metric("emm_enterprises{"));
    }

    private static long recorded() {
        return (long) world.database().value("SELECT count(*) FROM enterprise");
    }
}
