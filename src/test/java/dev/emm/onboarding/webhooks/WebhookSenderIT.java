package dev.emm.onboarding.webhooks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.events.Event;
import dev.emm.onboarding.testing.Patiently;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.json.JsonMapper;

/** Receivers answer in many ways, and only the final status counts. */
class WebhookSenderIT {

    private static final String OK = "HTTP/1.1 200 OK\n";
    private static final String END = "Content-Length: 0\n\n";
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final WebClientFactory clients = new WebClientFactory();

    @AfterEach
    void close() {
        clients.destroy();
    }

    static Stream<Named<String>> successes() {
        return Stream.of(
                Named.of("9 KB of headers", OK + "Set-Cookie: a=" + "b".repeat(9_000) + "\n" + END),
                Named.of("200 KB of headers", OK + "X-Trace: 0123456789\n".repeat(10_000) + END),
                Named.of("a long reason", "HTTP/1.1 200 " + "K".repeat(5_000) + "\n" + END),
                Named.of(
                        "interim replies",
                        "HTTP/1.1 100 Go\n\nHTTP/1.1 102 Wait\n\nHTTP/1.1 103 Hints\nLink: </a>\n\n" + OK + END),
                Named.of("a garbled header", OK + "X Bad Name: 1\n" + END),
                Named.of("a garbled wait", OK + "Retry-After: " + "soon ".repeat(20) + "\n" + END),
                Named.of("two lengths", OK + "Content-Length: 2\n" + END),
                Named.of("a garbled type", OK + "Content-Type: ;;\nContent-Length: 2\n\nok"),
                Named.of("a garbled body", OK + "Transfer-Encoding: chunked\n\nnot a size\n"),
                Named.of("a body that never ends", OK + "Content-Length: 100\n\nhalf"),
                Named.of("a large body", OK + "Content-Length: 3000000\n\n" + "x".repeat(3_000_000)));
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @MethodSource("successes")
    void aSuccessIsOneWhateverComesWithIt(String reply) throws IOException {
        assertThat(answerTo(reply).status()).isEqualTo(200);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void nothingElseIsOne() throws IOException {
        assertThat(answerTo("HTTP/1.1 103 Hints\n\nHTTP/1.1 500 No\nX Bad Name: 1\n" + END)
                        .status())
                .isEqualTo(500);
        assertThatThrownBy(() -> answerTo("200 OK, I think\n\n")).isInstanceOf(RuntimeException.class);
    }

    @ParameterizedTest
    @Execution(ExecutionMode.CONCURRENT)
    @CsvSource({
        "30, PT30S",
        "1.5, PT1.5S",
        "99999999999999999999999, PT5M",
        "-1, PT0S",
        "soon, PT0S",
        "'Sunday, 06-Nov-94 08:49:37 GMT', PT0S"
    })
    void retryAfterIsReadUpToTheCap(String header, Duration wait) throws IOException {
        assertThat(answerTo("HTTP/1.1 429 Later\nRetry-After: " + header + "\n" + END)
                        .retryAfter())
                .isEqualTo(wait);
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void retryAfterMayBeADate() throws IOException {
        String date = DateTimeFormatter.RFC_1123_DATE_TIME.format(
                ZonedDateTime.now(ZoneOffset.UTC).plusMinutes(4));

        assertThat(answerTo("HTTP/1.1 503 Later\nRetry-After: " + date + "\n" + END)
                        .retryAfter())
                .isBetween(Duration.ofMinutes(3), Duration.ofMinutes(4));
    }

    private WebhookResponse answerTo(String reply) throws IOException {
        try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            var unused = Patiently.meanwhile(() -> serve(server, reply));
            WebhookEndpoint endpoint = new EndpointSettings(
                            "http://127.0.0.1:" + server.getLocalPort(),
                            List.of(WebhookReceiver.newSecret()),
                            List.of())
                    .toEndpoint("console");
            var event = new Event(1, "LC1", "BOUND", "console", Instant.now(), null, null, null, null, null);
            return new WebhookSender(endpoint, clients, JsonMapper.shared(), TIMEOUT)
                    .send(new Delivery(event, 1, UUID.randomUUID()))
                    .block();
        }
    }

    /** Answers once the request has begun, and leaves the connection open. */
    private static byte[] serve(ServerSocket server, String reply) {
        try (Socket caller = server.accept()) {
            InputStream request = caller.getInputStream();
            assertThat(request.read()).isPositive();
            caller.getOutputStream().write(reply.replace("\n", "\r\n").getBytes(ISO_8859_1));
            return request.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
