package dev.emm.onboarding.core.http;

import static java.util.Objects.requireNonNull;

import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.net.ProxySelector;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.springframework.boot.ssl.pem.PemSslStore;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.netty.http.client.HttpClient;

/** For rare calls to a server with a certificate authority of its own, which no other client is to trust. */
public final class PrivateTrust {

    private PrivateTrust() {}

    /** A client that trusts these authorities beside the JVM's. It has no pool, and so needs no closing. */
    public static WebClient clientTrusting(List<X509Certificate> authorities, Duration timeout)
            throws GeneralSecurityException, SSLException {
        SslContext tls = SslContextBuilder.forClient()
                .trustManager(withJvmAuthorities(authorities))
                .build();
        HttpClient http = HttpClient.newConnection().responseTimeout(timeout).secure(spec -> spec.sslContext(tls));
        return WebClient.builder()
                .clientConnector(new ProxySelectingConnector(http, ProxySelector.getDefault(), timeout))
                .build();
    }

    /** A trust store with these authorities and the JVM's. */
    public static KeyStore trustStore(List<X509Certificate> authorities) throws GeneralSecurityException {
        return requireNonNull(
                new PemSslStoreBundle(null, PemSslStore.of(withJvmAuthorities(authorities), null)).getTrustStore());
    }

    // A bundle of Spring's would replace the JVM's authorities.
    private static List<X509Certificate> withJvmAuthorities(List<X509Certificate> authorities)
            throws GeneralSecurityException {
        TrustManagerFactory jvm = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        jvm.init((KeyStore) null);
        X509Certificate[] standard = ((X509TrustManager) jvm.getTrustManagers()[0]).getAcceptedIssuers();
        return Stream.concat(authorities.stream(), Stream.of(standard)).toList();
    }
}
