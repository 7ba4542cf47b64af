package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookVerificationException;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpHeaders;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A console's endpoint on loopback. It takes only what the Standard Webhooks library verifies with its secret. */
public final class WebhookReceiver implements AutoCloseable {

    /** One request, as it arrived. */
    public record Request(String target, HttpHeaders headers, String body, Instant arrivedAt) {

        public String id() {
            return headers.firstValue("webhook-id").orElseThrow();
        }

        public JsonNode json() {
            return JsonMapper.shared().readTree(body);
        }

        public String enterpriseId() {
            return json().at("/data/enterpriseId").asString();
        }

        public String type() {
            return json().get("type").asString();
        }

        public boolean isSignedWith(String secret) {
            try {
                new Webhook(secret).verify(body, headers.map());
                return true;
            } catch (WebhookVerificationException | EmptyWebhookSecretException e) {
                return false;
            }
        }
    }

    /** In place of a status: the connection is closed with no answer. */
    public static final int HANG_UP = -1;

    private final Queue<Request> requests = new ConcurrentLinkedQueue<>();
    private final Queue<Request> taken = new ConcurrentLinkedQueue<>();
    private final Queue<Request> unverified = new ConcurrentLinkedQueue<>();
    private final Map<String, Supplier<CompletableFuture<Integer>>> answers = new ConcurrentHashMap<>();
    private final HttpServer server;
    private volatile Supplier<CompletableFuture<Integer>> usualAnswer = () -> CompletableFuture.completedFuture(204);
    private volatile String retryAfter;
    private volatile String secret = newSecret();

    public WebhookReceiver() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 256);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::receive);
        server.start();
    }

    public static String newSecret() {
        byte[] key = new byte[32];
        new SecureRandom().nextBytes(key);
        return "whsec_" + Base64.getEncoder().encodeToString(key);
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/hook";
    }

    public String secret() {
        return secret;
    }

    public void changeSecret(String next) {
        secret = next;
    }

    /** How it answers from now on, unless an enterprise has an answer of its own. */
    public void answers(Supplier<CompletableFuture<Integer>> status) {
        usualAnswer = status;
    }

    public void answers(String enterpriseId, int status) {
        answers(enterpriseId, () -> CompletableFuture.completedFuture(status));
    }

    public void answers(String enterpriseId, Supplier<CompletableFuture<Integer>> status) {
        answers.put(enterpriseId, status);
    }

    /** Adds this header to its answers from now on; none if it is null. */
    public void sendsRetryAfter(String value) {
        retryAfter = value;
    }

    /** Every request, whatever its answer was. */
    public List<Request> requests() {
        return List.copyOf(requests);
    }

    public List<Request> requests(String enterpriseId) {
        return about(enterpriseId, requests);
    }

    /** The requests that it answered with success. An event can be among them more than once. */
    public List<Request> taken() {
        return List.copyOf(taken);
    }

    /** The enterprise's events that it took, in the order in which it first did. */
    public List<JsonNode> events(String enterpriseId) {
        return about(enterpriseId, taken).stream()
                .map(it -> it.json().get("data"))
                .distinct()
                .toList();
    }

    public List<Request> unverified() {
        return List.copyOf(unverified);
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void receive(HttpExchange exchange) throws IOException {
        var request = new Request(
                exchange.getRequestURI().toString(),
                HttpHeaders.of(exchange.getRequestHeaders(), (name, value) -> true),
                new String(exchange.getRequestBody().readAllBytes(), UTF_8),
                Instant.now());
        requests.add(request);
        if (request.isSignedWith(secret)) {
            var unused = answers.getOrDefault(request.enterpriseId(), usualAnswer)
                    .get()
                    .thenAccept(status -> answer(exchange, request, status));
        } else {
            unverified.add(request);
            answer(exchange, request, 401);
        }
    }

    private void answer(HttpExchange exchange, Request request, int status) {
        if (status / 100 == 2) {
            taken.add(request);
        }
        try (exchange) {
            if (status != HANG_UP) {
                exchange.getResponseHeaders().set("Location", "/elsewhere");
                Optional.ofNullable(retryAfter)
                        .ifPresent(value -> exchange.getResponseHeaders().set("Retry-After", value));
                exchange.sendResponseHeaders(status, -1);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<Request> about(String enterpriseId, Queue<Request> some) {
        return some.stream()
                .filter(it -> it.enterpriseId().equals(enterpriseId))
                .toList();
    }
}
