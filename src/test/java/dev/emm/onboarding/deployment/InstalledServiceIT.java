package dev.emm.onboarding.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.standardwebhooks.Webhook;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpHeaders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.springframework.security.crypto.keygen.KeyGenerators;
import tools.jackson.databind.json.JsonMapper;

/**
 * The service in a process of its own, on the settings that the chart renders for the documented example. Only the
 * addresses and the credentials differ, and its surroundings are unusual. Outages come last, because each leaves dead connections in the pool.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "A pod's mounts are made of symbolic links")
@Tag("slow")
class InstalledServiceIT {

    private static final String LOCAL_VALUES = """
            database: {url: "%s", username: "%s"}
            callers: {issuer: "%s"}
            google: {workloadIdentity: null, keySecret: {name: emm-master}}
            emm:
              google: {api-url: "%s", token-url: "%s"}
              secrets: {project: "%s", mirror-project: sandbox-mirror, emulator-host: "%s"}
              webhooks: {console: {url: "http://127.0.0.1:%s/hooks", secrets: {name: console-webhook}, types: [BOUND]}}
            """;

    private static final String WEBHOOK_SECRET = "whsec_"
            + Base64.getEncoder().encodeToString(KeyGenerators.secureRandom(32).generateKey());

    private record Delivery(Map<String, List<String>> headers, String body) {}

    private static final List<Delivery> deliveries = new CopyOnWriteArrayList<>();

    private static World world;
    private static HttpServer endpoint;
    private static Pod pod;
    private static Manifests release;
    private static ReplicaProcess service;
    private static Api console;
    private static Api operator;

    @BeforeAll
    static void install() throws IOException {
        world = new World();
        endpoint = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        endpoint.createContext("/hooks", InstalledServiceIT::receive);
        endpoint.start();
        Map<String, String> local = world.plainSettings();
        release = Chart.exampleWith(LOCAL_VALUES.formatted(
                local.get("spring.r2dbc.url"),
                local.get("spring.r2dbc.username"),
                world.issuer().url(),
                local.get("emm.google.api-url"),
                local.get("emm.google.token-url"),
                local.get("emm.secrets.project"),
                local.get("emm.secrets.emulator-host"),
                endpoint.getAddress().getPort()));
        var secrets = Map.of(
                "emm-database", Map.of("password", local.get("spring.r2dbc.password")),
                "console-webhook", Map.of("secrets", WEBHOOK_SECRET + "\n"),
                "emm-master", Map.of("key.json", Files.readString(Path.of(local.get("emm.google.credentials")))));
        pod = new Pod(release, secrets, world.folder());
        service = new ReplicaProcess(
                ReplicaProcess.fromClassPath(),
                Map.of("server.address", "127.0.0.1", "management.server.address", "127.0.0.1"),
                unusual(pod.environment()),
                world.folder().resolve("service.log"));
        service.awaitReady();
        console = service.api(world.issuer().token("system:serviceaccount:console:backend"));
        operator = service.api(world.issuer().token("system:serviceaccount:emm:operator"));
    }

    @AfterAll
    static void uninstall() {
        if (service != null) {
            service.close();
        }
        endpoint.stop(0);
        world.close();
    }

    @Test
    @Order(1)
    void theConsoleOnboardsAnEnterpriseWhichOnlyTheOperatorMayOffboard() {
        Customer customer = enrolled();

        customer.provision().is(201).isIn("BOUND");
        customer.isSound();
        customer.offboard(false).is(403);
        customer.via(operator).offboard(false).is(200).isIn("UNENROLLED");
    }

    @Test
    @Order(1)
    void workThatHadToWaitIsTakenUp() {
        Customer customer = enrolled();
        customer.suffers(Fault.Kind.THROTTLE, Method.GET_SERVICE_ACCOUNT);

        customer.async().provision().is(202);

        customer.awaitRest().isIn("BOUND");
    }

    @Test
    @Order(2)
    void aWebhookIsSignedWithTheSecretFromKubernetes() throws Exception {
        Customer customer = enrolled();

        customer.provision().isIn("BOUND");

        Delivery delivery = Patiently.until(
                        () -> deliveries.stream()
                                .filter(it -> it.body().contains(customer.id()))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
        new Webhook(WEBHOOK_SECRET).verify(delivery.body(), HttpHeaders.of(delivery.headers(), (name, value) -> true));
        assertThat(delivery.body()).contains("\"BOUND\"");
    }

    @Test
    @Order(3)
    void checkPassesOnTheSameSettingsBesideTheRunningService() throws InterruptedException {
        List<String> command = Stream.concat(ReplicaProcess.fromClassPath().stream(), Stream.of("check"))
                .toList();

        try (var check = new ReplicaProcess(
                command, Map.of(), pod.environment(), world.folder().resolve("check.log"))) {
            assertThat(check.process().waitFor()).as(check::output).isZero();
            assertThat(check.output().lines()).hasSize(9).allMatch(line -> line.startsWith("OK "));
            assertThat(check.output()).contains("Endpoints that take a connection: 1.");
            assertThat(deliveries)
                    .as("The check sends nothing")
                    .allMatch(it -> it.body().contains("\"BOUND\""));
        }
    }

    @Test
    @Order(4)
    void everySeriesThatTheAlertsAndTheDashboardSelectIsExported() {
        // Counters appear on first use, so each thing that a query counts has to happen once.
        Customer customer = enrolled();
        world.google().secretManager().createSecret("emm-esa-" + customer.id(), Map.of("managed-by", "emm-onboarding"));
        customer.provision().isIn("BOUND");
        customer.accessToken().is(200);
        world.google().faults().inject(Fault.of(Fault.Kind.LOSE_REPLY, Method.ENROLL));
        enroll().is(502);
        withoutTheDatabase(() -> probe(release.container().getReadinessProbe()));

        String metrics = release.get(ServiceMonitor.class)
                .getSpec()
                .getEndpoints()
                .get(0)
                .getPath();
        // A request is counted just after its answer has left.
        Patiently.untilAsserted(() -> {
            List<Series> exported =
                    Series.scraped(service.management().get(metrics).text());
            assertThat(queries())
                    .isNotEmpty()
                    .allSatisfy(query -> assertThat(query.missingFrom(exported)).isEmpty());
        });
    }

    @Test
    @Order(5)
    void onlyTheReadinessProbeNeedsTheDatabase() {
        Container container = release.container();

        withoutTheDatabase(() -> {
            probe(container.getReadinessProbe()).is(503);
            probe(container.getLivenessProbe()).is(200);
            probe(container.getStartupProbe()).is(200);
        });
    }

    /** A locale with other digits, a zone that PostgreSQL does not know, no UTF-8, a plain log, and a Service's links. */
    private static Map<String, String> unusual(Map<String, String> environment) {
        environment.put(
                "JAVA_TOOL_OPTIONS",
                "-Duser.language=ar -Duser.country=EG -Duser.timezone=IST -Dfile.encoding=ISO-8859-1");
        environment.put("LOGGING_STRUCTURED_FORMAT_CONSOLE", "");
        environment.put("EMM_WEBHOOKS_SERVICE_HOST", "10.0.0.7");
        environment.put("EMM_WEBHOOKS_PORT", "tcp://10.0.0.7:80");
        return environment;
    }

    private static void receive(HttpExchange exchange) throws IOException {
        try (exchange) {
            deliveries.add(new Delivery(
                    exchange.getRequestHeaders(),
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
            exchange.sendResponseHeaders(204, -1);
        }
    }

    private static List<Query> queries() {
        Stream<String> alerts = release.get(PrometheusRule.class).getSpec().getGroups().get(0).getRules().stream()
                .map(rule -> rule.getExpr().getStrVal());
        Stream<String> panels =
                JsonMapper.shared()
                        .readTree(Chart.DIRECTORY.resolve("files/dashboard.json"))
                        .findValuesAsString("expr")
                        .stream();
        return Stream.concat(alerts, panels).map(Query::new).toList();
    }

    private static Response probe(Probe probe) {
        return service.management().get(probe.getHttpGet().getPath());
    }

    private static void withoutTheDatabase(Runnable meanwhile) {
        Object name = world.database().value("SELECT current_database()");
        // PostgreSQL shuts a database only from a session in another.
        Postgres other = Postgres.newDatabase();
        other.sql("ALTER DATABASE " + name + " ALLOW_CONNECTIONS false");
        try {
            other.sql("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = ?", name);
            meanwhile.run();
        } finally {
            other.sql("ALTER DATABASE " + name + " ALLOW_CONNECTIONS true");
        }
        service.awaitReady();
    }

    private static Customer enrolled() {
        return world.customer(enroll().is(201).at("/id")).via(console);
    }

    private static Response enroll() {
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);
        return console.post("/enterprises", Api.json("token", token, "primaryDomain", domain));
    }
}
