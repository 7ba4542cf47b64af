package dev.emm.onboarding.core.web.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.factories.DefaultJWSSignerFactory;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.sandbox.LocalCertificate;
import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.testing.Api;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** Somebody else's issuer, whose keys and documents change, and which can hang or fail. */
final class FakeIssuer implements AutoCloseable {

    static final String DISCOVERY = "/realm/.well-known/openid-configuration";
    static final String KEYS = "/keys";
    static final int HANG = 0;

    final Map<String, String> documents = new ConcurrentHashMap<>();
    final AtomicInteger keyFetches = new AtomicInteger();
    final List<String> authorizations = new CopyOnWriteArrayList<>();
    volatile int status = 200;
    volatile String requiredToken;

    private final HttpServer server;

    FakeIssuer(JWK... keys) throws IOException {
        this(HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0), keys);
    }

    private FakeIssuer(HttpServer server, JWK... keys) {
        this.server = server;
        documents.put(DISCOVERY, Api.json("issuer", url(), "jwks_uri", keysUrl()));
        publish(keys);
        server.createContext("/", this::answer);
        server.start();
    }

    static FakeIssuer overTls(LocalCertificate certificate, String loopbackAddress, JWK... keys) throws IOException {
        var files = PemSslStoreDetails.forCertificate(
                        "file:" + certificate.folder().resolve("tls.crt"))
                .withPrivateKey("file:" + certificate.folder().resolve("tls.key"));
        HttpsServer server = HttpsServer.create(new InetSocketAddress(loopbackAddress, 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(
                SslBundle.of(new PemSslStoreBundle(files, null)).createSslContext()));
        return new FakeIssuer(server, keys);
    }

    /** The service's client, with these files in {@code emm.access}, or none where one is null. */
    static IssuerClient clientOf(IssuerSettings issuer, Path tokenFile, Path caFile, WebClientFactory clients) {
        var settings = Map.of(
                "access.issuer-token-file", Objects.toString(tokenFile, ""),
                "access.issuer-ca-file", Objects.toString(caFile, ""));
        AccessSettings access =
                new Binder(new MapConfigurationPropertySource(settings)).bindOrCreate("access", AccessSettings.class);
        return new IssuerClient(issuer, new IssuerAccess(issuer, access, clients));
    }

    static JWK newKey() throws JOSEException {
        return new ECKeyGenerator(Curve.P_256)
                .keyID(UUID.randomUUID().toString())
                .generate();
    }

    static String sign(JWK key, JWSHeader.Builder header, JWTClaimsSet.Builder claims) throws JOSEException {
        var jwt = new SignedJWT(header.build(), claims.build());
        jwt.sign(new DefaultJWSSignerFactory()
                .createJWSSigner(key, jwt.getHeader().getAlgorithm()));
        return jwt.serialize();
    }

    String url() {
        return "%s://%s:%s/realm"
                .formatted(
                        server instanceof HttpsServer ? "https" : "http",
                        server.getAddress().getAddress().getHostAddress(),
                        server.getAddress().getPort());
    }

    String keysUrl() {
        return url().replace("/realm", KEYS);
    }

    void publish(JWK... keys) {
        documents.put(KEYS, new JWKSet(List.of(keys)).toString());
    }

    /** Valid claims, with no permission. */
    JWTClaimsSet.Builder claims() {
        return new JWTClaimsSet.Builder()
                .issuer(url())
                .audience(LocalIssuer.AUDIENCE)
                .subject("console")
                .expirationTime(Date.from(Instant.now().plusSeconds(3600)));
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void answer(HttpExchange exchange) throws IOException {
        int now = status;
        if (now == HANG) {
            return;
        }
        try (exchange) {
            String path = exchange.getRequestURI().getPath();
            keyFetches.addAndGet(path.equals(KEYS) ? 1 : 0);
            List<String> presented = exchange.getRequestHeaders().getOrDefault("Authorization", List.of());
            authorizations.addAll(presented);
            if (requiredToken != null && !presented.contains("Bearer " + requiredToken)) {
                exchange.sendResponseHeaders(presented.isEmpty() ? 403 : 401, -1);
                return;
            }
            String document = documents.get(path);
            exchange.sendResponseHeaders(document == null ? 404 : now, 0);
            exchange.getResponseBody().write(String.valueOf(document).getBytes(UTF_8));
        }
    }
}
