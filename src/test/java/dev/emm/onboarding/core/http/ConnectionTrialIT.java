package dev.emm.onboarding.core.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.emm.onboarding.core.http.ConnectProxy.Mode;
import dev.emm.onboarding.sandbox.LocalCertificate;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import reactor.core.publisher.Mono;

class ConnectionTrialIT {

    private static final String CONNECTED = "connected";

    private final ConnectProxy proxy = new ConnectProxy();
    private final ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    private boolean proxied;
    private final WebClientFactory clients = new WebClientFactory(proxy.selecting(uri -> proxied));

    ConnectionTrialIT() throws IOException {}

    @AfterEach
    void close() throws IOException {
        clients.destroy();
        proxy.close();
        server.close();
    }

    @ParameterizedTest
    @CsvSource({"false, 127.0.0.1", "true, 127.0.0.1", "true, console_web"})
    void itConnectsAndSendsNothing(boolean throughTheProxy, String host) throws IOException {
        proxied = throughTheProxy;

        assertThat(trial("http://" + host + ":" + server.getLocalPort())).isEqualTo(CONNECTED);

        try (Socket caller = server.accept()) {
            caller.setSoTimeout(20_000);
            assertThat(caller.getInputStream().readAllBytes()).isEmpty();
        }
    }

    @Test
    void aClosedPortIsNamed() throws IOException {
        server.close();

        assertThat(trial("http://127.0.0.1:" + server.getLocalPort())).contains("refused");
    }

    @ParameterizedTest
    @CsvSource({"http, FORBID", "http, HANG_UP", "https, FORBID"})
    void aProxyThatOpensNoTunnelIsNamed(String scheme, Mode mode) {
        proxied = true;
        proxy.behave(mode);

        assertThat(trial(scheme + "://127.0.0.1:" + server.getLocalPort())).contains("proxy opened no tunnel");
    }

    @Test
    void aCertificateThatIsNotTrustedIsNamed(@TempDir Path folder) throws IOException {
        LocalCertificate.writeTo(folder);
        var keys = PemSslStoreDetails.forCertificate(Files.readString(folder.resolve("tls.crt")))
                .withPrivateKey(Files.readString(folder.resolve("tls.key")));
        HttpsServer tls = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 1);
        tls.setHttpsConfigurator(new HttpsConfigurator(
                SslBundle.of(new PemSslStoreBundle(keys, null)).createSslContext()));
        tls.start();
        try {
            assertThat(trial("https://127.0.0.1:" + tls.getAddress().getPort())).contains("trust store");
        } finally {
            tls.stop(0);
        }
    }

    private String trial(String url) {
        return ConnectionTrial.of(clients.create("test", Duration.ofSeconds(30), 1), URI.create(url + "/hook"))
                .thenReturn(CONNECTED)
                .onErrorResume(error -> Mono.just(NetworkFailures.describe(error)))
                .block();
    }
}
