package dev.emm.onboarding.webhooks;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.webhooks.WebhookReceiver.Request;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A replica is killed in the middle of a delivery. Its successor has a second secret and a second endpoint, and by
 * then the receiver knows only the new secret.
 */
@Tag("slow")
class WebhookRecoveryIT {

    private static final WebhookReceiver console = new WebhookReceiver();
    private static final WebhookReceiver newcomer = new WebhookReceiver();
    private static final String OLD_SECRET = console.secret();
    private static final String NEW_SECRET = WebhookReceiver.newSecret();
    private static World world;
    private static Postgres database;
    private static Customer customer;

    @BeforeAll
    static void killAndReplace() {
        world = new World();
        database = world.database();
        customer = world.unrecorded();
        console.answers(CompletableFuture::new);
        String url = "emm.webhooks.console.url=" + console.url();
        Map<String, String> first = world.settings(url, "emm.webhooks.console.secrets=" + OLD_SECRET);
        try (var doomed = new ReplicaProcess(
                ReplicaProcess.fromClassPath(), first, Map.of(), world.folder().resolve("doomed.log"))) {
            doomed.awaitReady()
                    .api(world.issuer().tokenForEverything("console"))
                    .put(customer.path())
                    .is(201);
            Patiently.until(() -> !console.requests().isEmpty());
        }
        // With no replica running, this event is not in the feed yet when the new endpoint arrives.
        record(customer, "WORK_FAILED");
        database.sql(
                "INSERT INTO webhook_endpoint VALUES ('removed', 0, 0, now() - interval '8 days'), ('paused', 0, 0, now() - interval '6 days')");
        database.sql("UPDATE webhook_endpoint SET seen_at = now() - interval '30 days' WHERE name = 'console'");
        console.changeSecret(NEW_SECRET);
        console.answers(() -> completedFuture(204));
        world.start(
                url,
                "emm.webhooks.console.secrets=" + OLD_SECRET + "," + NEW_SECRET,
                "emm.webhooks.newcomer.url=" + newcomer.url(),
                "emm.webhooks.newcomer.secrets=" + newcomer.secret());
        record(customer, "WORK_BLOCKED");
        Patiently.until(() -> console.events(customer.id()).size() == 3);
    }

    @AfterAll
    static void close() {
        world.close();
        console.close();
        newcomer.close();
    }

    @Test
    void theInterruptedEventIsSentAgainWithItsIdBeforeLaterOnes() {
        List<Request> requests = console.requests(customer.id());

        assertThat(requests).extracting(Request::type).startsWith("ENROLLED", "ENROLLED");
        assertThat(requests.get(1).id()).isEqualTo(requests.get(0).id());
        assertThat(console.events(customer.id()))
                .extracting(event -> event.get("type").asString())
                .containsExactly("ENROLLED", "WORK_FAILED", "WORK_BLOCKED");
    }

    @Test
    void whileSecretsChangeEitherOneVerifies() {
        assertThat(console.requests()).allMatch(request -> request.isSignedWith(OLD_SECRET));
        assertThat(console.taken()).isNotEmpty().allMatch(request -> request.isSignedWith(NEW_SECRET));
        assertThat(console.requests().get(0).isSignedWith(NEW_SECRET)).isFalse();
    }

    @Test
    void aNewEndpointStartsWithWhatFollowsItsArrival() {
        Patiently.until(() -> !newcomer.events(customer.id()).isEmpty());

        assertThat(newcomer.requests(customer.id())).extracting(Request::type).containsOnly("WORK_BLOCKED");
    }

    @Test
    void onlyAnEndpointThatNoReplicaHasHadForAWeekIsForgotten() {
        Patiently.untilAsserted(
                () -> assertThat(database.value("SELECT string_agg(name, ' ' ORDER BY name) FROM webhook_endpoint"))
                        .isEqualTo("console newcomer paused"));
    }

    @Test
    void anEventAfterARestoreSharesNoIdWithOneThatWasLost() {
        Customer other = world.enrolled();
        record(other, "WORK_FAILED");
        Patiently.until(() -> console.events(other.id()).size() == 2
                && database.sql("SELECT FROM webhook_queue").isEmpty());

        restoreToBeforeTheLastEvent();
        record(other, "WORK_FAILED");

        Patiently.until(() -> console.events(other.id()).size() == 3);
        assertThat(console.events(other.id())).extracting(it -> it.get("id")).doesNotHaveDuplicates();
        assertThat(console.requests(other.id()).stream().map(Request::id).distinct())
                .hasSize(3);
    }

    private static void restoreToBeforeTheLastEvent() {
        database.sql("""
                DO $$ BEGIN
                    SET LOCAL session_replication_role = replica;
                    DELETE FROM event WHERE id = (SELECT max(id) FROM event);
                    PERFORM setval(pg_get_serial_sequence('event', 'id'), max(id)) FROM event;
                    UPDATE webhook_endpoint SET feed_position = (SELECT max(feed_position) FROM event);
                END $$
                """);
    }

    private static void record(Customer about, String type) {
        database.sql("INSERT INTO event (enterprise_id, type, actor) VALUES (?, ?, 'system')", about.id(), type);
    }
}
