package dev.emm.onboarding.core.google.oauth;

import static dev.emm.onboarding.sandbox.google.calls.Method.MASTER_TOKEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code application-default}, against a metadata server of the test's own on loopback. */
@Tag("slow")
class WorkloadIdentityIT {

    private static final String DENIAL = """
            {"error": {"message": "words of the platform", "details": [{"reason": "IAM_PERMISSION_DENIED"}]}}""";

    @Test
    void theServiceNamesThePlatformsRefusalAndThenOnboardsWithItsToken() throws IOException {
        var denied = new AtomicBoolean(true);
        HttpServer metadata = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        try (var world = new World()) {
            metadata.createContext("/", exchange -> {
                boolean refused =
                        denied.get() && exchange.getRequestURI().getPath().endsWith("/token");
                byte[] body = (refused ? DENIAL : answer(world, exchange.getRequestURI())).getBytes(UTF_8);
                exchange.getResponseHeaders().add("Metadata-Flavor", "Google");
                exchange.sendResponseHeaders(refused ? 403 : 200, body.length);
                exchange.getResponseBody().write(body);
                exchange.close();
            });
            metadata.start();
            Map<String, String> environment = Map.of(
                    "GCE_METADATA_HOST",
                    "127.0.0.1:" + metadata.getAddress().getPort(),
                    "NO_GCE_CHECK",
                    "false",
                    "GOOGLE_APPLICATION_CREDENTIALS",
                    "",
                    "CLOUDSDK_CONFIG",
                    world.folder().toString());
            try (var service = new ReplicaProcess(
                    ReplicaProcess.fromClassPath(),
                    world.settings("emm.google.credentials=application-default"),
                    environment,
                    world.folder().resolve("log"))) {
                Api api = service.awaitReady().api(world.issuer().tokenForEverything("console"));
                Customer customer = world.unrecorded().via(api);

                Response refusal =
                        Patiently.until(() -> api.put(customer.path()), it -> it.at("/googleStatus") != null);
                refusal.isProblem(503, "unavailable").saying("403, IAM_PERMISSION_DENIED");
                assertThat(refusal.text()).doesNotContain("words of the platform");
                denied.set(false);
                Patiently.until(() -> api.put(customer.path()).status() == 201);
                customer.provision().is(201);

                customer.importKey(world.google().accounts().masterKey().bytes(), "")
                        .isProblem(422, "account-not-allowed");
                assertThat(world.google().calls().count(MASTER_TOKEN)).isZero();
                customer.isSound();
            }
        } finally {
            metadata.stop(0);
        }
    }

    /** The token has just the scopes that were asked for by name. */
    private static String answer(World world, URI request) {
        if (!request.getPath().endsWith("/token")) {
            return request.getPath().endsWith("/email")
                    ? SimulatedAccounts.MASTER
                    : Api.json("default", Map.of("email", SimulatedAccounts.MASTER));
        }
        String scopes = requireNonNullElse(request.getQuery(), "").replace("scopes=", "");
        String token = world.google().accounts().newAccessToken(SimulatedAccounts.MASTER, scopes, Duration.ofHours(1));
        return Api.json("access_token", token, "expires_in", 3600, "token_type", "Bearer");
    }
}
