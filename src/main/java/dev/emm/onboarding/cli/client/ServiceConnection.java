package dev.emm.onboarding.cli.client;

import com.google.common.base.Throwables;
import dev.emm.onboarding.core.text.SecretText;
import java.io.ByteArrayOutputStream;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The connection to the service, direct or through a proxy. It explains each failure to connect in the user's terms. */
final class ServiceConnection {

    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    // An answer that is not the service's can have any size.
    private static final int LONGEST_ANSWER = 64 * 1024;
    private static final Pattern TUNNEL_REFUSED = Pattern.compile("Tunnel failed, got: (\\d{3})");

    private final String url;
    private final @Nullable EnvironmentProxy proxy;
    private final HttpClient http;

    ServiceConnection(URI url, @Nullable EnvironmentProxy proxy, SSLContext tls) {
        this.url = url.toString().replaceFirst("/+$", "");
        this.proxy = proxy;
        // Unless this is set before its first use, the JDK's client keeps a proxy's password from the proxy.
        System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(CONNECT_TIMEOUT)
                .sslContext(tls);
        this.http = (proxy == null ? builder : builder.proxy(ProxySelector.of(proxy.address()))).build();
    }

    HttpRequest.Builder request(String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path));
        // With an Authenticator, Java before 24 would drop the bearer token.
        SecretText authorization = proxy == null ? null : proxy.authorization();
        return authorization == null ? request : request.header("Proxy-Authorization", authorization.reveal());
    }

    ServiceReply send(HttpRequest request) throws NoAnswerException, InterruptedException {
        var body = new ByteArrayOutputStream();
        // The client's own time-out ends with the headers.
        Future<HttpResponse<Void>> exchange = http.sendAsync(
                request,
                HttpResponse.BodyHandlers.ofByteArrayConsumer(part ->
                        part.filter(bytes -> body.size() < LONGEST_ANSWER).ifPresent(body::writeBytes)));
        try {
            HttpResponse<Void> response = exchange.get(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
            if (response.statusCode() == 407) {
                throw refusedByProxy(407);
            }
            return ServiceReply.of(response.statusCode(), response.headers(), body.toByteArray());
        } catch (ExecutionException | TimeoutException e) {
            throw explain(e);
        } finally {
            exchange.cancel(true);
        }
    }

    // The client's own messages can quote an answer, and so an echo of the key.
    private NoAnswerException explain(Exception failure) {
        List<Throwable> causes = Throwables.getCausalChain(failure);
        Throwable root = Throwables.getRootCause(failure);
        if (causes.stream().anyMatch(CertificateException.class::isInstance)) {
            return new NoAnswerException(
                    "The certificate of %s is not trusted: %s.".formatted(this, root.getMessage()),
                    "It must be in date, and name the host in --url. To trust a private issuer, name its PEM file in --ca-file.",
                    true);
        }
        Matcher tunnel = TUNNEL_REFUSED.matcher(String.valueOf(root.getMessage()));
        if (tunnel.lookingAt()) {
            return refusedByProxy(Integer.parseInt(tunnel.group(1)));
        }
        if (root instanceof SSLException) {
            return new NoAnswerException(
                    "%s does not answer in TLS that Java accepts.".formatted(this),
                    "Check that the port is the one for HTTPS, and whether it asks for a client certificate.",
                    false);
        }
        String cause = root instanceof UnresolvedAddressException
                ? "the host's name is not known"
                : causes.get(Math.min(1, causes.size() - 1)).getClass().getSimpleName();
        return new NoAnswerException(
                "%s does not answer (%s).".formatted(this, cause),
                proxy == null
                        ? "Check that it runs. If the only way to it is a proxy, set HTTPS_PROXY and use HTTPS."
                        : "Check the proxy. To go without it, add the service's host to NO_PROXY.",
                false);
    }

    private NoAnswerException refusedByProxy(int status) {
        return new NoAnswerException(
                "%s is not reached: the proxy answers HTTP %s.".formatted(this, status),
                status == 407
                        ? "It wants a name and a password, as in HTTPS_PROXY=http://NAME:PASSWORD@HOST:PORT."
                        : "Have it allow CONNECT to that host and port, or add the host to NO_PROXY.",
                status < 500);
    }

    @Override
    public String toString() {
        return proxy == null ? url : "%s (through %s)".formatted(url, proxy);
    }
}
