package dev.emm.onboarding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.World;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;

/**
 * What a pod in Google's cloud finds, on loopback: a metadata server, and Secret Manager behind TLS under its real
 * name. A proxy leads that name to the simulator, and the service's JVM can resolve no name outside this machine.
 */
final class LocalCloud implements AutoCloseable {

    private static final String PASSWORD = "changeit";
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final HttpServer metadata = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
    private final ServerSocket proxy = new ServerSocket(0, 50, LOOPBACK);
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<String> tunnels = new CopyOnWriteArrayList<>();
    private final List<String> scopes = new CopyOnWriteArrayList<>();
    private final World world;
    private final Path keyStore;

    LocalCloud(World world) throws IOException, InterruptedException {
        this.world = world;
        this.keyStore = world.folder().resolve("secret-manager.p12");
        SSLSocketFactory tls = newCertificate();
        metadata.createContext("/", this::answerMetadata);
        metadata.start();
        var unused = threads.submit(() -> acceptAll(tls));
    }

    ReplicaProcess run(Path jar) throws IOException {
        Path hosts = Files.writeString(world.folder().resolve("hosts"), "127.0.0.1 localhost\n");
        List<String> command = ReplicaProcess.shortLivedJava(
                "-Djdk.net.hosts.file=" + hosts,
                "-Dhttps.proxyHost=127.0.0.1",
                "-Dhttps.proxyPort=" + proxy.getLocalPort(),
                "-Djavax.net.ssl.trustStore=" + keyStore,
                "-Djavax.net.ssl.trustStorePassword=" + PASSWORD,
                "-jar",
                jar.toString());
        Map<String, String> settings = world.plainSettings();
        settings.remove("emm.secrets.emulator-host");
        settings.put("emm.google.credentials", "application-default");
        Map<String, String> environment = Map.ofEntries(
                Map.entry(
                        "GCE_METADATA_HOST",
                        "127.0.0.1:" + metadata.getAddress().getPort()),
                Map.entry("NO_GCE_CHECK", "false"),
                Map.entry("GOOGLE_APPLICATION_CREDENTIALS", ""),
                Map.entry("CLOUDSDK_CONFIG", world.folder().toString()));
        return new ReplicaProcess(command, settings, environment, world.folder().resolve("log"));
    }

    /** The first line of each request to the proxy. */
    List<String> tunnels() {
        return tunnels;
    }

    /** The scopes for which the metadata server gave a token. */
    List<String> scopes() {
        return scopes;
    }

    @Override
    public void close() throws IOException {
        metadata.stop(0);
        proxy.close();
        threads.shutdown();
    }

    private SSLSocketFactory newCertificate() throws IOException, InterruptedException {
        Process keytool = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "keytool")
                                .toString(),
                        "-genkeypair",
                        "-keyalg",
                        "EC",
                        "-dname",
                        "CN=test",
                        "-ext",
                        "san=dns:secretmanager.googleapis.com",
                        "-keystore",
                        keyStore.toString(),
                        "-storepass",
                        PASSWORD)
                .start();
        assertThat(keytool.waitFor()).isZero();
        var store = JksSslStoreDetails.forLocation(keyStore.toUri().toString()).withPassword(PASSWORD);
        return SslBundle.of(new JksSslStoreBundle(store, null), SslBundleKey.of(PASSWORD))
                .createSslContext()
                .getSocketFactory();
    }

    private void answerMetadata(HttpExchange exchange) throws IOException {
        URI request = exchange.getRequestURI();
        String answer = Api.json("default", Map.of("email", SimulatedAccounts.MASTER));
        if (request.getPath().endsWith("/token")) {
            String scope = requireNonNullElse(request.getQuery(), "").replace("scopes=", "");
            scopes.add(scope);
            String token =
                    world.google().accounts().newAccessToken(SimulatedAccounts.MASTER, scope, Duration.ofHours(1));
            answer = Api.json("access_token", token, "expires_in", 3600, "token_type", "Bearer");
        } else if (request.getPath().endsWith("/email")) {
            answer = SimulatedAccounts.MASTER;
        }
        try (exchange) {
            exchange.getResponseHeaders().add("Metadata-Flavor", "Google");
            exchange.sendResponseHeaders(request.getPath().contains("/universe/") ? 404 : 200, 0);
            exchange.getResponseBody().write(answer.getBytes(UTF_8));
        }
    }

    // Ends with an exception, when the proxy is closed.
    private Void acceptAll(SSLSocketFactory tls) throws IOException {
        while (true) {
            Socket caller = proxy.accept();
            var unused = threads.submit(() -> tunnel(caller, tls));
        }
    }

    private long tunnel(Socket caller, SSLSocketFactory tls) throws IOException {
        // The caller sends nothing more until it is answered, so the reader cannot take too much.
        tunnels.add(new BufferedReader(new InputStreamReader(caller.getInputStream(), UTF_8))
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .toList()
                .get(0));
        caller.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(UTF_8));
        try (var secure = (SSLSocket) tls.createSocket(caller, null, true);
                var simulator = new Socket(
                        LOOPBACK, URI.create("//" + world.google().grpcTarget()).getPort())) {
            secure.setHandshakeApplicationProtocolSelector((socket, offered) -> "h2");
            secure.startHandshake();
            var unused = threads.submit(() -> simulator.getInputStream().transferTo(secure.getOutputStream()));
            return secure.getInputStream().transferTo(simulator.getOutputStream());
        }
    }
}
