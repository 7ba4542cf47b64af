package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Contract;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.webhooks.WebhookReceiver.Request;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** One replica and three endpoints, of which one never answers in any of these tests. */
class WebhookIT {

    private static final WebhookReceiver console = new WebhookReceiver();
    private static final WebhookReceiver audit = new WebhookReceiver();
    private static final WebhookReceiver dead = new WebhookReceiver();
    private static World world;
    private static Replica replica;

    @BeforeAll
    static void open() {
        dead.answers(CompletableFuture::new);
        world = new World();
        replica = world.start(
                "emm.webhooks.console.url=" + console.url(),
                "emm.webhooks.console.secrets=" + console.secret(),
                "emm.webhooks.audit.url=" + audit.url().replace("//", "//emm:p%40ss@") + "?a=1&sig=x%2By&a=2#part",
                "emm.webhooks.audit.secrets=" + audit.secret(),
                "emm.webhooks.audit.types=BOUND,TOKEN_ISSUED",
                "emm.webhooks.dead.url=" + dead.url(),
                "emm.webhooks.dead.secrets=" + dead.secret());
    }

    @AfterAll
    static void close() {
        List<WebhookReceiver> receivers = List.of(console, audit, dead);
        receivers.forEach(WebhookReceiver::close);
        world.close();
        assertThat(receivers).flatMap(WebhookReceiver::unverified).isEmpty();
    }

    @Scenario
    void anOnboardingArrivesInOrderAsTheFeedShowsIt() {
        Customer customer = world.bound();

        awaitHistoryOf(customer);

        JsonNode schema = Contract.document().requiredAt("/components/schemas/EventWebhook");
        assertThat(console.requests(customer.id())).allSatisfy(request -> {
            assertThat(request.headers().firstValue("Content-Type")).contains("application/json");
            assertThat(request.json().get("type")).isEqualTo(request.json().at("/data/type"));
            assertThat(request.json().get("timestamp")).isEqualTo(request.json().at("/data/at"));
            assertThat(Contract.violations(schema, request.json())).isEmpty();
        });
    }

    @Scenario
    void anEndpointGetsItsOwnTypesAndTokensOnlyIfItAsks() {
        Customer customer = world.bound();
        customer.accessToken().is(200);
        Patiently.until(() -> customer.events().contains("TOKEN_ISSUED"));
        customer.offboard(false);

        Patiently.until(() -> typesAt(console, customer).contains("UNENROLLED"));
        Patiently.untilAsserted(() -> assertThat(typesAt(audit, customer)).containsExactly("BOUND", "TOKEN_ISSUED"));
        assertThat(typesAt(console, customer)).doesNotContain("TOKEN_ISSUED");
    }

    @Scenario
    void theQueryIsSentAsWrittenAndUserInfoAsBasicAuthentication() {
        Customer customer = world.bound();

        Request request = Patiently.until(() -> audit.requests(customer.id()), it -> !it.isEmpty())
                .get(0);

        assertThat(request.target()).isEqualTo("/hook?a=1&sig=x%2By&a=2");
        assertThat(request.headers().firstValue("Authorization"))
                .contains("Basic " + Base64.getEncoder().encodeToString("emm:p@ss".getBytes(UTF_8)));
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @ValueSource(ints = {WebhookReceiver.HANG_UP, 302, 307, 400, 410, 503})
    void anOutageHoldsBackLaterEventsAndDropsNone(int status) {
        Customer customer = world.unrecorded();
        console.answers(customer.id(), status);
        world.api().put(customer.path()).is(201);
        customer.provision().is(201);

        List<Request> attempts = Patiently.until(() -> console.requests(customer.id()), it -> it.size() >= 4);
        console.answers(customer.id(), 200);

        assertThat(attempts).extracting(Request::type).containsOnly("ENROLLED");
        assertThat(attempts)
                .extracting(Request::id)
                .containsOnly(attempts.get(0).id());
        assertThat(attempts).extracting(Request::target).containsOnly("/hook");
        // The third pause is at least 70% of four times retry-min. A slow machine only makes it longer.
        assertThat(Duration.between(attempts.get(2).arrivedAt(), attempts.get(3).arrivedAt()))
                .isGreaterThanOrEqualTo(Duration.ofMillis(280));
        awaitHistoryOf(customer);
    }

    @Scenario
    void aRefusedEventHoldsBackNoOtherEnterprise() {
        Customer refused = world.unrecorded();
        console.answers(refused.id(), 422);
        world.api().put(refused.path()).is(201);
        Patiently.until(() -> !console.requests(refused.id()).isEmpty());

        awaitHistoryOf(world.bound());

        assertThat(console.events(refused.id())).isEmpty();
    }

    @Scenario
    void anEndpointThatNeverAnswersIsTriedAgainAndShowsItsLag() {
        Customer customer = world.enrolled();

        Patiently.until(() -> dead.requests(customer.id()).size() >= 2);

        Patiently.until(() -> replica.metric("emm_webhook_lag_seconds{endpoint=\"dead\"}") >= 2);
        Patiently.until(() -> replica.metrics().contains("emm_webhook_lag_seconds{endpoint=\"audit\"} 0.0\n"));
        assertThat(replica.metric("emm_webhook_deliveries_total{endpoint=\"dead\",outcome=\"failed\"}"))
                .isPositive();
    }

    @Scenario
    void eventsThatAnotherReleaseWritesAreDeliveredWhateverTheirType() {
        Customer customer = world.enrolled();

        world.database()
                .sql("INSERT INTO event (enterprise_id, type, actor) VALUES (?, 'NEWER', 'other')", customer.id());

        Patiently.untilAsserted(() -> assertThat(typesAt(console, customer)).containsExactly("ENROLLED", "NEWER"));
    }

    @Scenario
    void eventsThatAreAppendedWhileTheirQueueEmptiesKeepTheirOrder() {
        Customer customer = world.enrolled();

        for (int i = 0; i < 40; i++) {
            world.database()
                    .sql(
                            "INSERT INTO event (enterprise_id, type, actor) VALUES (?, 'LATEST_RESTORED', 'system')",
                            customer.id());
        }

        awaitHistoryOf(customer);
    }

    private static void awaitHistoryOf(Customer customer) {
        List<JsonNode> history = world.api()
                .get(customer.path() + "/events")
                .json()
                .get("events")
                .valueStream()
                .toList();
        Patiently.until(() -> console.events(customer.id()).size() >= history.size());
        assertThat(console.events(customer.id())).isNotEmpty().isEqualTo(history);
    }

    private static List<String> typesAt(WebhookReceiver receiver, Customer customer) {
        return receiver.events(customer.id()).stream()
                .map(event -> event.get("type").asString())
                .toList();
    }
}
