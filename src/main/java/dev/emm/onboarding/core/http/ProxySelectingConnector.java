package dev.emm.onboarding.core.http;

import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.time.Duration;
import java.util.function.Function;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.client.HttpClient;
import reactor.netty.transport.ProxyProvider;

/**
 * Asks the JVM's {@link ProxySelector} for each request's route, as gRPC and Google's auth library do. Reactor Netty's
 * own reading of the proxy properties differs from theirs: it takes one proxy for both schemes.
 */
final class ProxySelectingConnector implements ClientHttpConnector {

    private final HttpClient http;
    private final ProxySelector selector;
    private final Duration tunnelTimeout;

    ProxySelectingConnector(HttpClient http, ProxySelector selector, Duration tunnelTimeout) {
        this.http = http;
        this.selector = selector;
        this.tunnelTimeout = tunnelTimeout;
    }

    @Override
    public Mono<ClientHttpResponse> connect(
            HttpMethod method, URI uri, Function<? super ClientHttpRequest, Mono<Void>> writer) {
        HttpClient route = http.proxyWhen((config, spec) -> proxyFor(uri, spec));
        if (uri.getHost() != null) {
            return new ReactorClientHttpConnector(route).connect(method, uri, writer);
        }
        // URI finds no host in a name with an underscore, such as console_web. Reactor Netty accepts one in a base URL.
        String origin = uri.getScheme() + "://" + uri.getRawAuthority();
        String rest = uri.toString().substring(origin.length());
        return new ReactorClientHttpConnector(route.baseUrl(origin))
                .connect(method, URI.create(rest.startsWith("/") ? rest : "/" + rest), writer);
    }

    private Mono<ProxyProvider.Builder> proxyFor(URI uri, ProxyProvider.TypeSpec spec) {
        Proxy proxy = selector.select(uri).get(0);
        if (!(proxy.address() instanceof InetSocketAddress address)) {
            return Mono.empty();
        }
        var type = proxy.type() == Proxy.Type.SOCKS ? ProxyProvider.Proxy.SOCKS5 : ProxyProvider.Proxy.HTTP;
        // The proxy's name is resolved for each request, mostly from the JVM's cache, in case its address has changed.
        return Mono.fromCallable(() -> new InetSocketAddress(address.getHostString(), address.getPort()))
                .subscribeOn(Schedulers.boundedElastic())
                .map(resolved ->
                        spec.type(type).socketAddress(resolved).connectTimeoutMillis(tunnelTimeout.toMillis()));
    }
}
