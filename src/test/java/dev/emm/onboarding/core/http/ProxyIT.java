package dev.emm.onboarding.core.http;

import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.http.ConnectProxy.Mode;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.net.ProxySelector;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.context.ApplicationContext;

/** The service behind a proxy, which the JVM selects for this world's upstreams alone. */
@Tag("slow")
class ProxyIT {

    private static final ProxySelector STANDARD = ProxySelector.getDefault();
    private static final AtomicReference<ApplicationContext> context = new AtomicReference<>();
    private static ConnectProxy proxy;
    private static World world;
    private static int google;
    private static int secretManager;
    private static int issuer;

    @BeforeAll
    static void start() throws IOException {
        proxy = new ConnectProxy();
        world = new World();
        google = URI.create(world.google().url()).getPort();
        secretManager = URI.create("//" + world.google().grpcTarget()).getPort();
        issuer = URI.create(world.issuer().url()).getPort();
        ProxySelector.setDefault(
                proxy.selecting(uri -> Set.of(google, secretManager, issuer).contains(uri.getPort())));
        world.start(world.settings(), context::set);
    }

    @AfterEach
    void open() {
        proxy.behave(Mode.OPEN);
    }

    @AfterAll
    static void stop() throws IOException {
        ProxySelector.setDefault(STANDARD);
        world.close();
        proxy.close();
    }

    @Test
    void everyUpstreamIsReachedThroughIt() throws IOException {
        world.bound().isSound();
        context.get().getBean(MasterAccount.class).cloudCredentials().refresh();

        assertThat(proxy.requestsFor(issuer)).isNotEmpty();
        assertThat(proxy.requestsFor(secretManager)).isNotEmpty();
        // Google's auth library, which fetches Secret Manager's credentials, needs no tunnel for plain HTTP.
        assertThat(proxy.requestsFor(google))
                .extracting(ConnectProxy.Request::method)
                .contains("CONNECT", "POST");
    }

    @Test
    void aRefusedTunnelSpendsNoEnrollmentToken() throws IOException {
        world.enrolled();
        String domain = World.newDomain();
        String enrollment =
                Api.json("token", world.google().playEmm().newEnrollmentToken(domain), "primaryDomain", domain);
        proxy.behave(Mode.FORBID);
        proxy.dropConnections();
        // A call that may be repeated uses up the pool's dropped connections.
        Patiently.until(
                () -> String.valueOf(world.api().put(world.unrecorded().path()).at("/detail"))
                        .contains("cannot be reached"));

        world.api()
                .post("/enterprises", enrollment)
                .isProblem(503, "unavailable")
                .saying("ProxyConnectException");

        assertThat(world.google().calls().count(ENROLL)).isZero();
        proxy.behave(Mode.OPEN);
        Patiently.until(() -> world.api().post("/enterprises", enrollment).status() == 201);
    }

    @Test
    void aSilentConnectionToSecretManagerIsReplacedAndSoIsOneThatNeverGetsReady() {
        Customer customer = world.bound();
        int before = proxy.requestsFor(secretManager).size();
        proxy.silence(secretManager);
        proxy.behave(Mode.SILENT);

        Patiently.until(() -> {
            customer.accessToken().isProblem(503, "unavailable");
            return proxy.requestsFor(secretManager).size() > before;
        });
        proxy.behave(Mode.OPEN);

        Patiently.until(() -> customer.accessToken().status() == 200);
    }
}
