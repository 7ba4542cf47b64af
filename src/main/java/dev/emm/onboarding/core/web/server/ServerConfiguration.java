package dev.emm.onboarding.core.web.server;

import dev.emm.onboarding.core.problem.OncePerSecond;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import reactor.netty.NettyPipeline;
import reactor.netty.http.server.HttpServerState;

@Configuration(proxyBeanMethods = false)
class ServerConfiguration {

    private static final Logger log = LoggerFactory.getLogger(ServerConfiguration.class);

    /** Warns at most once a second. Reactor Netty's own warning is off, since any caller could flood the log with it. */
    @Bean
    NettyServerCustomizer unreadableRequests() {
        var warnings = new OncePerSecond();
        return server -> server.childObserve((connection, state) -> {
            if (state == HttpServerState.REQUEST_DECODING_FAILED && warnings.isDue()) {
                log.warn(
                        "A request from {} could not be read as HTTP.",
                        connection.channel().remoteAddress());
            }
        });
    }

    // The handler is added once the connection is ready, since with TLS the codec is chosen after the handshake.
    @Bean
    NettyServerCustomizer interimReplies() {
        var handler = new InterimReplyHandler();
        return server -> server.doOnConnection(connection -> {
            var pipeline = connection.channel().pipeline();
            if (pipeline.get(NettyPipeline.HttpTrafficHandler) != null && pipeline.context(handler) == null) {
                pipeline.addBefore(NettyPipeline.HttpTrafficHandler, null, handler);
            }
        });
    }
}
