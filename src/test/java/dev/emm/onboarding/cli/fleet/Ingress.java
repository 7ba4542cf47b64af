package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** A reverse proxy on loopback before the real service. It notes each request line, and can answer for itself. */
final class Ingress implements AutoCloseable {

    record Answer(int status, Map<String, List<String>> headers, String body) {

        static Answer ofItsOwn(int status, String body) {
            return new Answer(status, Map.of(), body);
        }
    }

    /** What the caller gets for a request line. The service sees the request only if its answer is asked for. */
    interface Rule {
        Answer answer(String line, Callable<Answer> service) throws Exception;
    }

    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final List<String> lines = new CopyOnWriteArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;

    Ingress(String service, Rule rule) throws IOException {
        this(HttpServer.create(), service, rule);
    }

    private Ingress(HttpServer server, String service, Rule rule) throws IOException {
        this.server = server;
        server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setExecutor(threads);
        server.createContext("/", exchange -> serve(exchange, service, rule));
        server.start();
    }

    /** With the certificate and key that {@code LocalCertificate} has written into this folder. */
    static Ingress withTls(String service, Path folder) throws IOException {
        var store = PemSslStoreDetails.forCertificate("file:" + folder.resolve("tls.crt"))
                .withPrivateKey("file:" + folder.resolve("tls.key"));
        HttpsServer server = HttpsServer.create();
        server.setHttpsConfigurator(new HttpsConfigurator(
                SslBundle.of(new PemSslStoreBundle(store, null)).createSslContext()));
        return new Ingress(server, service, (line, behind) -> behind.call());
    }

    int port() {
        return server.getAddress().getPort();
    }

    String url() {
        return (server instanceof HttpsServer ? "https" : "http") + "://127.0.0.1:" + port();
    }

    List<String> lines() {
        return lines;
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange, String service, Rule rule) throws IOException {
        String line = exchange.getRequestMethod() + " " + exchange.getRequestURI();
        lines.add(line);
        try (exchange) {
            var request = HttpRequest.newBuilder(URI.create(service + exchange.getRequestURI()))
                    .method(
                            exchange.getRequestMethod(),
                            HttpRequest.BodyPublishers.ofByteArray(
                                    exchange.getRequestBody().readAllBytes()));
            for (String name : List.of("Authorization", "Content-Type", "Prefer")) {
                exchange.getRequestHeaders()
                        .getOrDefault(name, List.of())
                        .forEach(value -> request.header(name, value));
            }
            Answer answer = rule.answer(line, () -> {
                var response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
                return new Answer(response.statusCode(), response.headers().map(), response.body());
            });
            byte[] body = answer.body().getBytes(UTF_8);
            answer.headers().forEach(exchange.getResponseHeaders()::put);
            exchange.getResponseHeaders().remove("Transfer-Encoding");
            exchange.sendResponseHeaders(answer.status(), body.length == 0 ? -1 : body.length);
            exchange.getResponseBody().write(body);
        } catch (Exception hangUp) {
            throw new IOException(hangUp);
        }
    }
}
