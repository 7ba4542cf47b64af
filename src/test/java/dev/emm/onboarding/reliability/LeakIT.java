package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.COMPLETE_SIGNUP;
import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import dev.emm.onboarding.tokens.ExchangeForm;
import dev.emm.onboarding.webhooks.WebhookReceiver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Custody, with every logger at TRACE and every span exported. The service has a process, and a log, to itself. */
@Tag("slow")
class LeakIT {

    // These log only while the service starts, and would write a hundred megabytes then.
    private static final List<String> START_UP_ONLY = List.of(
            "org.springframework.beans",
            "org.springframework.boot",
            "org.springframework.context",
            "org.springframework.core.env",
            "org.springframework.core.io",
            "org.flywaydb");

    private static final List<Integer> FAILED_DELIVERIES = List.of(500, WebhookReceiver.HANG_UP, 302, 401);
    private static final Pattern LONG_WORD = Pattern.compile("[\\w+/=%.-]{24,}");

    private final List<String> spans = new CopyOnWriteArrayList<>();
    private final List<String> responses = new CopyOnWriteArrayList<>();
    private final List<Customer> mirrored = new CopyOnWriteArrayList<>();
    private final WebhookReceiver receiver = new WebhookReceiver();
    private final String webhookPassword = UUID.randomUUID().toString();
    private final String webhookQuery = UUID.randomUUID().toString();
    private World world;
    private Api api;
    private String callerToken;

    @Test
    void noKeyOrTokenTurnsUpInAnyLogSpanMetricResponseOrTable() throws IOException {
        HttpServer collector = collectSpans();
        failTheFirstDeliveries();
        try (receiver;
                var started = new World();
                var service = launch(started, collector).awaitReady()) {
            world = started;
            callerToken = world.issuer().tokenForEverything("console");
            api = service.api(callerToken);

            List<Fault.Kind> kinds = Stream.of(Fault.Kind.values())
                    .filter(kind -> kind.appliesTo(ENROLL))
                    .toList();
            liveALife(null);
            Patiently.together(kinds.size(), i -> liveALife(kinds.get(i)));
            sendBadInput();
            recoverALostRecordByTheSweep();
            Patiently.until(
                    () -> !receiver.taken().isEmpty() && receiver.requests().size() > FAILED_DELIVERIES.size());

            String metrics = service.management().get("/actuator/prometheus").text();
            String tables = world.database().dump();
            loseTheDatabaseUnder(service);
            service.stop();
            recoverFromTheMirror(collector);
            String log = service.output();

            assertThat(log.contains("TRACE") && log.contains("reactor.netty"))
                    .as("the log is at TRACE")
                    .isTrue();
            assertThat(spans.toString().indexOf("play-emm getServiceAccount"))
                    .as("spans were exported")
                    .isNotNegative();
            assertThat(world.google().issuedSecrets().all())
                    .extracting(IssuedSecrets.Issued::kind)
                    .contains(IssuedSecrets.SecretType.values());
            Map.of(
                            "log",
                            log,
                            "spans",
                            spans,
                            "metrics",
                            metrics,
                            "responses",
                            responses,
                            "deliveries",
                            receiver.requests().stream()
                                    .map(WebhookReceiver.Request::body)
                                    .toList(),
                            "tables",
                            tables + world.database().dump())
                    .forEach((place, text) -> assertHoldsNoSecret(place, text.toString()));
        } finally {
            collector.stop(0);
        }
    }

    /** Takes an enterprise through every route that handles a secret, with this fault at each such call. */
    private boolean liveALife(Fault.Kind kind) {
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);
        inject(kind, domain, ENROLL);
        note(api.keyed(domain).post("/enterprises", Api.json("token", token, "primaryDomain", domain)));

        Response signup = Patiently.until(
                () -> api.post("/signups", Api.json("callbackUrl", "https://console.example/done")),
                it -> it.status() == 201);
        // A refused sign-up keeps its completion token for another try, which ends it.
        if (complete(signup, kind).status() == 422) {
            complete(signup, null).is(201);
        }

        Customer customer = world.unrecorded().via(api);
        Patiently.until(() -> api.put(customer.path()).status() == 201);
        Stream.of(GET_SERVICE_ACCOUNT, ADD_VERSION, ACCESS_VERSION, TOKEN, INSERT_KEY)
                .forEach(method -> inject(kind, customer.id(), method));
        Stream.of(ADD_VERSION, ACCESS_VERSION)
                .forEach(method -> inject(kind, SecretManagerEndpoint.MIRROR + "/" + customer.id(), method));
        Patiently.until(() -> "BOUND"
                .equals(note(customer.provision("keyType", kind == null ? "pkcs12" : "googleCredentials"))
                        .at("/state")));
        Patiently.until(() -> customer.accessToken().status() == 200);
        Patiently.until(
                () -> ExchangeForm.of(callerToken, customer.id()).postTo(api).status() == 200);
        note(customer.rotate(true));
        note(customer.importKey(
                world.google()
                        .accounts()
                        .newAdminAccount(customer.id(), GOOGLE_CREDENTIALS)
                        .bytes(),
                ""));
        note(customer.checkHealth());
        note(api.get(customer.path() + "/events"));
        customer.isSound();
        customer.awaitMirrored();
        return mirrored.add(customer);
    }

    private void recoverALostRecordByTheSweep() {
        Customer customer = mirrored.get(1);
        Backup.none(world, customer.id()).restore();
        world.database().sql("UPDATE claim SET swept_at = '2000-01-01'");
        Patiently.until(() -> note(customer.get()).status() == 200);
        customer.awaitMirrored();
    }

    /** A replica without the claim is sent a key, an enrolment token and the caller's token. */
    private void loseTheDatabaseUnder(ReplicaProcess service) {
        world.database().lose();
        Patiently.until(() -> note(service.management().get("/actuator/health/readiness"))
                .text()
                .contains("recover"));
        Customer customer = mirrored.get(0);
        String token = world.google().playEmm().newEnrollmentToken("unclaimed.example");
        note(customer.importKey(customer.versions().get(0).bytes(), "")).is(503);
        note(api.post("/enterprises", Api.json("token", token, "primaryDomain", "unclaimed.example")))
                .is(503);
        note(ExchangeForm.of(callerToken, customer.id()).postTo(api)).is(503);
    }

    /** The secrets are lost too. The command writes to the service's log, and is given a key by mistake. */
    private void recoverFromTheMirror(HttpServer collector) throws IOException {
        Customer first = mirrored.get(0);
        String key = first.versions()
                .get(first.versions().size() - 1)
                .data()
                .toStringUtf8()
                .replaceAll("[\\s\",]", "");
        Path ids = Files.writeString(
                world.folder().resolve("ids.csv"), "id,account email\n%1$s,%2$s\n%2$s,\n".formatted(first.id(), key));
        mirrored.forEach(customer -> world.google().secretManager().deleteSecretOf(customer.id()));
        try (var recover = launch(world, collector, "recover", "--ids", ids.toString())) {
            assertThat(recover.process().onExit().join().exitValue()).isOne();
            assertThat(recover.output().lines().filter(line -> line.contains("RECOVERED ")))
                    .hasSameSizeAs(mirrored);
        }
    }

    private Response complete(Response signup, Fault.Kind kind) {
        String enterpriseToken =
                world.google().signups().visit(signup.at("/url")).enterpriseToken();
        inject(kind, enterpriseToken, COMPLETE_SIGNUP);
        String path = "/signups/" + signup.at("/id") + "/complete";
        String body = Api.json("enterpriseToken", enterpriseToken);
        return Patiently.until(() -> note(api.post(path, body)), it -> it.status() != 503);
    }

    private void sendBadInput() {
        String token = world.google().playEmm().newEnrollmentToken("right.example");
        for (String body : List.of(
                Api.json("token", token, "primaryDomain", "wrong.example"),
                Api.json("token", List.of(token), "primaryDomain", "right.example"),
                Api.json("token", "x", "primaryDomain", token),
                Api.json(token, "right.example"),
                "{\"token\": " + token + "}")) {
            assertThat(note(api.post("/enterprises", body)).status()).isIn(400, 422);
        }
        Customer customer = world.unrecorded().via(api);
        String key =
                world.google().playEmm().bind(customer.id(), GOOGLE_CREDENTIALS).data();
        note(customer.importKey(key.substring(0, key.length() / 2).getBytes(UTF_8), "?alreadyBound=true"))
                .is(400);
        note(api.post(customer.path() + "/service-account", key)).is(400);
        ExchangeForm exchange = ExchangeForm.of(callerToken, customer.id());
        Stream.of(
                        exchange,
                        exchange.with("subject_token", callerToken + "A"),
                        exchange.with("subject_token", key),
                        exchange.with("audience", callerToken),
                        exchange.with("grant_type", callerToken))
                .forEach(form -> note(form.postTo(api)).is(400));
        note(api.send(
                        "POST",
                        "/oauth/token",
                        ExchangeForm.TYPE,
                        (exchange.encoded() + "&" + callerToken + "=%").getBytes(UTF_8)))
                .is(400);
        note(api.post("/oauth/token", Api.json("subject_token", callerToken))).is(400);
        note(api.as(callerToken + "A").get("/enterprises")).is(401);
    }

    private void inject(Fault.Kind kind, String subject, Method method) {
        if (kind != null) {
            world.google().faults().inject(Fault.of(kind, method).forEnterprise(subject));
        }
    }

    private void failTheFirstDeliveries() {
        var answers = new ConcurrentLinkedQueue<>(FAILED_DELIVERIES);
        receiver.answers(() -> CompletableFuture.completedFuture(requireNonNullElse(answers.poll(), 204)));
    }

    private Response note(Response response) {
        responses.add(response.toString());
        return response;
    }

    private void assertHoldsNoSecret(String place, String text) {
        // Every secret is a long word, and the log repeats itself so much that its distinct long words are few.
        String words = LONG_WORD
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .distinct()
                .collect(Collectors.joining("\n"));
        assertThat(world.google().issuedSecrets().foundIn(words))
                .as("Google's secrets in the " + place)
                .isEmpty();
        String basic = Base64.getEncoder().encodeToString(("user:" + webhookPassword).getBytes(UTF_8));
        assertThat(Stream.of(receiver.secret().substring("whsec_".length()), webhookPassword, basic, webhookQuery)
                        .filter(words::contains))
                .as("a webhook's secrets in the " + place)
                .isEmpty();
        assertThat(Stream.of(callerToken, "PRIVATE KEY", "|00000000|").filter(text::contains))
                .as("the caller's token, a key or a hex dump in the " + place)
                .isEmpty();
    }

    private ReplicaProcess launch(World world, HttpServer collector, String... command) {
        Map<String, String> settings = world.settings(
                "logging.level.root=TRACE",
                "logging.level.reactor.netty.http.client=TRACE",
                "logging.structured.format.console=",
                "logging.threshold.console=TRACE",
                "spring.http.codecs.log-request-details=true",
                "emm.work.poll=500ms",
                "emm.secrets.mirror-project=" + Project.MIRROR.id(),
                "emm.webhooks.console.url=" + receiver.url().replace("//", "//user:" + webhookPassword + "@") + "?key="
                        + webhookQuery,
                "emm.webhooks.console.secrets=" + receiver.secret(),
                "management.tracing.sampling.probability=1",
                "management.opentelemetry.tracing.export.otlp.endpoint=http://127.0.0.1:%s/v1/traces"
                        .formatted(collector.getAddress().getPort()));
        START_UP_ONLY.forEach(logger -> settings.put("logging.level." + logger, "INFO"));
        return new ReplicaProcess(
                Stream.concat(ReplicaProcess.fromClassPath().stream(), Stream.of(command))
                        .toList(),
                settings,
                Map.of(),
                world.folder().resolve("trace.log"));
    }

    private HttpServer collectSpans() throws IOException {
        HttpServer collector = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        collector.createContext("/", exchange -> {
            spans.add(new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.ISO_8859_1));
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        collector.start();
        return collector;
    }
}
