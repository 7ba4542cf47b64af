package dev.emm.onboarding.sandbox.google.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import reactor.core.publisher.Mono;
import reactor.netty.ChannelBindException;
import reactor.netty.Connection;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.resources.LoopResources;

/** An HTTP server on loopback. Its own event loop only moves bytes: requests are handled on the workers. */
public final class HttpListener implements AutoCloseable {

    private final LoopResources loop = LoopResources.create("simulated-google-http", 1, true);
    private final ChannelGroup connections = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE, true);
    private final Function<ReceivedRequest, CompletableFuture<SimulatedResponse>> handler;
    private final Executor workers;
    private final DisposableServer server;

    public HttpListener(
            int port, Executor workers, Function<ReceivedRequest, CompletableFuture<SimulatedResponse>> handler) {
        this.handler = handler;
        this.workers = workers;
        try {
            server = HttpServer.create()
                    .bindAddress(() -> new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
                    .runOn(loop)
                    .httpRequestDecoder(decoder -> decoder.maxInitialLineLength(64 * 1024))
                    .doOnChannelInit((observer, channel, address) -> connections.add(channel))
                    .handle(this::serve)
                    .bindNow();
        } catch (ChannelBindException e) {
            loop.dispose();
            IOException taken = new BindException("Port " + port + " is taken");
            taken.addSuppressed(e);
            throw new UncheckedIOException(taken);
        }
    }

    public int port() {
        return server.port();
    }

    @Override
    public void close() {
        server.disposeNow();
        connections.close().awaitUninterruptibly();
        loop.disposeLater(Duration.ZERO, Duration.ofSeconds(5)).block();
    }

    private Mono<Void> serve(HttpServerRequest request, HttpServerResponse response) {
        return request.receive()
                .aggregate()
                .asString(UTF_8)
                .defaultIfEmpty("")
                // A request that has arrived is carried out, even if its caller hangs up.
                .flatMap(body -> Mono.fromFuture(handle(request, body), true))
                .flatMap(reply -> send(reply, response));
    }

    private CompletableFuture<SimulatedResponse> handle(HttpServerRequest request, String body) {
        return CompletableFuture.supplyAsync(
                        () -> ReceivedRequest.of(
                                request.method().name(), request.uri(), request.requestHeaders(), body),
                        workers)
                .thenComposeAsync(handler, workers)
                .exceptionallyCompose(failure -> failure.getCause() instanceof IllegalArgumentException
                        ? CompletableFuture.completedFuture(SimulatedResponse.html(400, "<h1>Malformed request</h1>"))
                        : CompletableFuture.failedFuture(failure));
    }

    private static Mono<Void> send(SimulatedResponse reply, HttpServerResponse response) {
        byte[] body = reply.body().getBytes(UTF_8);
        reply.headers().forEach(response::header);
        response.status(reply.status()).header("Content-Length", Integer.toString(body.length));
        return switch (reply.delivery()) {
            case WHOLE -> response.sendByteArray(Mono.just(body)).then();
            case HALF ->
                response.sendHeaders()
                        .sendByteArray(Mono.just(Arrays.copyOf(body, body.length / 2)))
                        .then()
                        .then(hangUp(response, false));
            case RESET -> hangUp(response, true);
        };
    }

    private static Mono<Void> hangUp(HttpServerResponse response, boolean reset) {
        return Mono.create(closed -> response.withConnection(connection -> {
            connection.onDispose(closed::success);
            close(connection, reset);
        }));
    }

    private static void close(Connection connection, boolean reset) {
        if (reset && connection.channel().isActive()) {
            // Closing without lingering sends RST in place of FIN.
            connection.channel().config().setOption(ChannelOption.SO_LINGER, 0);
        }
        var unused = connection.channel().close();
    }
}
