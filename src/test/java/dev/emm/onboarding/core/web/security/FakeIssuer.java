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
import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.testing.Api;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Somebody else's issuer, whose keys and documents change, and which can hang or fail. */
final class FakeIssuer implements AutoCloseable {

    static final String DISCOVERY = "/realm/.well-known/openid-configuration";
    static final String KEYS = "/keys";
    static final int HANG = 0;

    final Map<String, String> documents = new ConcurrentHashMap<>();
    final AtomicInteger keyFetches = new AtomicInteger();
    volatile int status = 200;

    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    FakeIssuer(JWK... keys) throws IOException {
        documents.put(DISCOVERY, Api.json("issuer", url(), "jwks_uri", keysUrl()));
        publish(keys);
        server.createContext("/", this::answer);
        server.start();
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
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/realm";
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
            String document = documents.get(path);
            exchange.sendResponseHeaders(document == null ? 404 : now, 0);
            exchange.getResponseBody().write(String.valueOf(document).getBytes(UTF_8));
        }
    }
}
