package dev.emm.onboarding.core.http;

import com.google.common.base.Throwables;
import io.netty.handler.proxy.ProxyConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import reactor.core.publisher.Mono;

/**
 * Puts one time limit on all that comes before a request is written, and reports each failure in that phase as a
 * {@link RequestNotSentException}. It tracks how far the request got, because the exception does not tell: a reset
 * looks the same in a handshake as in a reply.
 */
final class ConnectPhaseConnector implements ClientHttpConnector {

    private enum ConnectionState {
        CONNECTING,
        SENDING,
        ABANDONED
    }

    private final ClientHttpConnector delegate;
    private final Duration limit;

    ConnectPhaseConnector(ClientHttpConnector delegate, Duration limit) {
        this.delegate = delegate;
        this.limit = limit;
    }

    @Override
    public Mono<ClientHttpResponse> connect(
            HttpMethod method, URI uri, Function<? super ClientHttpRequest, Mono<Void>> writer) {
        return Mono.deferContextual(context -> {
            var phase = new AtomicReference<>(ConnectionState.CONNECTING);
            Mono<Long> tooLate = Mono.delay(limit).flatMap(tick -> abandon(phase) ? Mono.just(tick) : Mono.never());
            return delegate.connect(
                            method,
                            uri,
                            request ->
                                    SendCondition.isMetIn(context) && begin(phase) ? writer.apply(request) : timedOut())
                    .timeout(tooLate, timedOut())
                    .onErrorMap(error -> abandon(phase) || isTunnelFailure(error), RequestNotSentException::new);
        });
    }

    // Whichever of these two comes first wins, so a request that is reported as not sent cannot leave afterwards.
    private static boolean begin(AtomicReference<ConnectionState> phase) {
        return phase.compareAndExchange(ConnectionState.CONNECTING, ConnectionState.SENDING)
                != ConnectionState.ABANDONED;
    }

    private static boolean abandon(AtomicReference<ConnectionState> phase) {
        return phase.compareAndExchange(ConnectionState.CONNECTING, ConnectionState.ABANDONED)
                != ConnectionState.SENDING;
    }

    // Without TLS the request is written at once, and Netty holds it back until the proxy has opened the tunnel.
    private static boolean isTunnelFailure(Throwable error) {
        return Throwables.getCausalChain(error).stream().anyMatch(ProxyConnectException.class::isInstance);
    }

    private static <T> Mono<T> timedOut() {
        return Mono.error(() -> new TimeoutException("No connection in time"));
    }
}
