package dev.emm.onboarding.events;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.webhooks.WebhookReceiver;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class TokenRetentionIT {

    private static final WebhookReceiver audit = new WebhookReceiver();
    private static World world;

    private final Customer customer = world.enrolled();

    @BeforeAll
    static void open() {
        world = new World();
        world.start(
                "emm.events.token-retention=1d",
                "emm.work.poll=20ms",
                "emm.webhooks.audit.url=" + audit.url(),
                "emm.webhooks.audit.secrets=" + audit.secret(),
                "emm.webhooks.audit.types=TOKEN_ISSUED");
    }

    @AfterAll
    static void close() {
        world.close();
        audit.close();
    }

    @Test
    void aPageTokenThatPointsAtThePurgedEndOfTheFeedMissesNothing() {
        audit.answers(customer.id(), 503);
        record("TOKEN_ISSUED", 25);
        Response page = world.api().get("/events?pageSize=500");
        assertThat(page.each("events", "type")).endsWith("TOKEN_ISSUED");
        audit.answers(customer.id(), 204);
        awaitEvents("ENROLLED");

        record("WORK_FAILED", 0);
        record("TOKEN_ISSUED", 25);

        assertThat(world.api()
                        .get("/events?pageToken=" + page.at("/nextPageToken"))
                        .each("events", "type"))
                .startsWith("WORK_FAILED");
        Patiently.until(() -> audit.events(customer.id()).size() == 2);
    }

    @Test
    void anEventStaysUntilItsWebhookIsDelivered() {
        audit.answers(customer.id(), 503);
        record("TOKEN_ISSUED", 25);
        Patiently.until(() -> !audit.requests(customer.id()).isEmpty());

        purgeNow();
        assertThat(customer.events()).contains("TOKEN_ISSUED");

        audit.answers(customer.id(), 204);
        awaitEvents("ENROLLED");
        assertThat(audit.events(customer.id())).hasSize(1);
    }

    @Test
    void anEventStaysUntilEveryEndpointHasReachedIt() {
        world.database().sql("INSERT INTO webhook_endpoint VALUES ('of-another-replica', 0, 0)");
        record("TOKEN_ISSUED", 25);
        awaitDelivery(1);

        purgeNow();
        assertThat(customer.events()).contains("TOKEN_ISSUED");

        world.database().sql("DELETE FROM webhook_endpoint WHERE name = 'of-another-replica'");
        awaitEvents("ENROLLED");
    }

    /** It runs last, because its young event stops the purge for a whole hour. */
    @Test
    @Order(Integer.MAX_VALUE)
    void onlyOldTokenEventsGoAndOnlyByThePurge() {
        record("WORK_FAILED", 25);
        record("TOKEN_ISSUED", 25);
        record("WORK_BLOCKED", 25);
        record("TOKEN_ISSUED", 23);
        awaitDelivery(2);

        purgeNow();

        assertThat(customer.events()).containsExactly("ENROLLED", "WORK_FAILED", "WORK_BLOCKED", "TOKEN_ISSUED");
        assertThat(new String[] {"WORK_FAILED", "TOKEN_ISSUED"})
                .allSatisfy(
                        type -> assertThatThrownBy(() -> world.database().sql("DELETE FROM event WHERE type = ?", type))
                                .hasMessageContaining("append-only"));
    }

    @Test
    void aRetentionWithoutAUnitIsRefused() {
        assertThatThrownBy(() -> new EventsSettings(Duration.ofMillis(30)))
                .hasMessageContaining("emm.events.token-retention");
    }

    private void record(String type, int hoursAgo) {
        world.database()
                .sql(
                        "INSERT INTO event (enterprise_id, type, actor, at) VALUES (?, ?, 'test', now() - make_interval(hours => ?))",
                        customer.id(),
                        type,
                        hoursAgo);
    }

    private void awaitEvents(String... types) {
        Patiently.untilAsserted(() -> assertThat(customer.events()).containsExactly(types));
    }

    private void awaitDelivery(int events) {
        Patiently.until(() -> audit.events(customer.id()).size() == events
                && world.database().sql("SELECT FROM webhook_queue").isEmpty());
    }

    // It waits for the replica's own purge, so that this one is not skipped.
    private static void purgeNow() {
        world.database()
                .sql(
                        "SELECT purge_token_events(interval '1 day', 1000) FROM (SELECT FROM token_purge FOR UPDATE) locked");
    }
}
