package dev.emm.onboarding.core.google;

import io.netty.channel.ChannelOption;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.UnknownHostException;
import java.time.Duration;
import javax.net.ssl.SSLHandshakeException;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

/** The HTTP connections to Google. The client follows no redirect, repeats nothing and records no URL. */
@Component
public class GoogleHttpClient implements DisposableBean {

    // A reset on a stale connection would be an unknown outcome, so connections are dropped long before a NAT does it.
    private final ConnectionProvider connections = ConnectionProvider.builder("google")
            .maxConnections(2 * UpstreamFactory.MAX_CONCURRENT_CALLS)
            .maxIdleTime(Duration.ofSeconds(20))
            .evictInBackground(Duration.ofSeconds(10))
            .lifo()
            .build();

    private final WebClient client;

    GoogleHttpClient(GoogleSettings settings) {
        // Connecting gives up before the call does, which tells "never left" from "no answer".
        int connectMillis = (int) Math.min(5_000, settings.timeout().toMillis() / 2 + 1);
        HttpClient http = HttpClient.create(connections)
                .disableRetry(true)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, connectMillis);
        http.warmup().block();
        this.client = WebClient.builder()
                .clientConnector(new ReactorClientHttpConnector(http))
                .build();
    }

    public WebClient client() {
        return client;
    }

    /** Judges a call that ended in an error. Only a failure to connect shows that the request never left. */
    public static <T> Outcome<T> broken(String method, Throwable error) {
        Throwable cause = error instanceof WebClientRequestException ? error.getCause() : error;
        boolean neverLeft = cause instanceof ConnectException
                || cause instanceof NoRouteToHostException
                || cause instanceof UnknownHostException
                || cause instanceof SSLHandshakeException;
        String kind =
                NestedExceptionUtils.getMostSpecificCause(error).getClass().getSimpleName();
        return neverLeft
                ? Outcome.NotDone.because("Google cannot be reached for %s (%s).".formatted(method, kind))
                : Outcome.Unknown.because("Google's reply to %s was lost or unreadable (%s).".formatted(method, kind));
    }

    @Override
    public void destroy() {
        connections.dispose();
    }
}
