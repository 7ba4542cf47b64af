package dev.emm.onboarding.core.http;

import com.google.common.base.Throwables;
import io.netty.channel.Channel;
import io.netty.handler.proxy.ProxyHandler;
import java.net.URI;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import reactor.netty.Connection;

/** Tests all that a request needs before its first byte: the host's name, the proxy's tunnel, the connection and TLS. */
public final class ConnectionTrial {

    private ConnectionTrial() {}

    /** Completes if the client could have sent a request to this URL. It sends none. */
    public static Mono<Void> of(WebClient client, URI url) {
        return client.post()
                .uri(url)
                .body((request, context) -> hangUp(request.getNativeRequest()))
                .exchangeToMono(response -> Mono.<Void>empty())
                .onErrorComplete(error -> Throwables.getRootCause(error) instanceof Connected);
    }

    // The pool would keep a connection on which nothing was written. Nobody waits for it to close.
    @SuppressWarnings("FutureReturnValueIgnored")
    private static Mono<Void> hangUp(Connection connection) {
        Channel channel = connection.channel();
        return tunnelOf(channel).then(Mono.<Void>error(new Connected())).doFinally(end -> channel.close());
    }

    // Without TLS a request is begun before the proxy has answered.
    private static Mono<Void> tunnelOf(Channel channel) {
        ProxyHandler proxy = channel.pipeline().get(ProxyHandler.class);
        return proxy == null
                ? Mono.empty()
                : Mono.create(sink -> proxy.connectFuture().addListener(tunnel -> {
                    if (tunnel.isSuccess()) {
                        sink.success();
                    } else {
                        sink.error(tunnel.cause());
                    }
                }));
    }

    /** Ends the exchange where the request would have been written. */
    private static final class Connected extends RuntimeException {

        Connected() {
            super(null, null, false, false);
        }
    }
}
