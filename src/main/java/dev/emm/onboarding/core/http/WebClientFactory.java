package dev.emm.onboarding.core.http;

import io.netty.channel.ChannelOption;
import java.net.ProxySelector;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

/**
 * Makes every outbound HTTP client. Each has a pool of its own and follows the JVM's proxy settings. None follows a
 * redirect, repeats a request or records a URL.
 */
@Component
public class WebClientFactory implements DisposableBean {

    // The default of 8 KB is less than some gateways' cookies and security policies take.
    private static final int LONGEST_HEAD = 64 * 1024;

    private final ProxySelector proxies;
    private final List<ConnectionProvider> pools = new CopyOnWriteArrayList<>();

    public WebClientFactory() {
        this(ProxySelector.getDefault());
    }

    WebClientFactory(ProxySelector proxies) {
        this.proxies = proxies;
    }

    /**
     * A client whose connections are closed when they go silent.
     *
     * @param timeout the longest silence while a reply is due. Connecting gives up sooner, so that "never left" is told
     *     from "no answer". A reply that trickles in is not silent: the caller limits the whole call.
     * @param maxConnections to one host
     */
    public WebClient create(String name, Duration timeout, int maxConnections) {
        return create(name, timeout, maxConnections, UnaryOperator.identity());
    }

    /** The same, for a caller that wants nothing of a reply but its final status and what headers can be read. */
    public WebClient createForStatus(String name, Duration timeout, int maxConnections) {
        return create(
                name,
                timeout,
                maxConnections,
                http -> http.doOnRequest((request, connection) -> connection.addHandlerLast(new FinalStatusHandler())));
    }

    private WebClient create(String name, Duration timeout, int maxConnections, UnaryOperator<HttpClient> extras) {
        // A reset on a stale connection leaves the outcome unknown, so idle ones are closed before a NAT drops them.
        ConnectionProvider pool = ConnectionProvider.builder(name)
                .maxConnections(maxConnections)
                .maxIdleTime(Duration.ofSeconds(20))
                .evictInBackground(Duration.ofSeconds(10))
                .lifo()
                .build();
        pools.add(pool);
        // Each address gets only part of the time for connecting, so that the host's next address can be tried.
        int oneAddress = (int) Math.min(5_000, timeout.toMillis() / 2 + 1);
        Duration connecting = Duration.ofMillis(Math.min(10_000, timeout.toMillis() * 3 / 4 + 1));
        HttpClient http = HttpClient.create(pool)
                .disableRetry(true)
                .httpResponseDecoder(
                        decoder -> decoder.maxInitialLineLength(LONGEST_HEAD).maxHeaderSize(LONGEST_HEAD))
                .responseTimeout(timeout)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, oneAddress);
        var routed = new ProxySelectingConnector(extras.apply(http), proxies, connecting);
        return WebClient.builder()
                .clientConnector(new ConnectPhaseConnector(routed, connecting))
                .build();
    }

    @Override
    public void destroy() {
        pools.forEach(ConnectionProvider::dispose);
    }
}
