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

    /** Stands in for Reactor Netty's own warning, which any caller could have it write without limit. */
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

    // Not when the channel is made: with TLS and HTTP/2, the codec is chosen after the handshake.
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
