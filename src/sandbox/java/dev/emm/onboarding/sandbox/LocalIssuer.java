package dev.emm.onboarding.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.JSONObjectUtils;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.sandbox.google.accounts.RsaKeyGenerator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.KeyPair;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** An OpenID Connect issuer on loopback, which signs the tokens that the service's callers present. */
public final class LocalIssuer implements AutoCloseable {

    public static final String AUDIENCE = "emm-onboarding";

    private static final String KEYS_PATH = "/jwks";
    private static final Duration LIFETIME = Duration.ofDays(1);

    private final RSAKey key;
    private final HttpServer server;

    private LocalIssuer(RSAKey key, HttpServer server) {
        this.key = key;
        this.server = server;
    }

    /** Starts on a free port. */
    public static LocalIssuer start() {
        return start(0);
    }

    public static LocalIssuer start(int port) {
        var issuer = new LocalIssuer(newKey(), listen(port));
        issuer.publish(KEYS_PATH, new JWKSet(issuer.key).toJSONObject(true));
        issuer.publish(
                "/.well-known/openid-configuration",
                Map.of(
                        "issuer", issuer.url(),
                        "jwks_uri", issuer.url() + KEYS_PATH,
                        "subject_types_supported", List.of("public"),
                        "id_token_signing_alg_values_supported", List.of("RS256")));
        issuer.server.start();
        return issuer;
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    /** The settings that make the service trust this issuer, whose keys it then finds by discovery. */
    public Map<String, String> settings() {
        String prefix = "spring.security.oauth2.resourceserver.jwt.";
        return new TreeMap<>(Map.of(prefix + "issuer-uri", url(), prefix + "audiences", AUDIENCE));
    }

    /** A token that holds all four permissions. */
    public String tokenForEverything(String subject) {
        return token(subject, "enterprises.read", "enterprises.write", "enterprises.token", "enterprises.admin");
    }

    /** A token for a day. With no scopes it has no such claim, like a Kubernetes or Google identity token. */
    public String token(String subject, String... scopes) {
        return token(subject, List.of(scopes), claims -> {});
    }

    /** The same with some claims changed, such as the audience, the issuer or the expiry. */
    public String token(String subject, List<String> scopes, Consumer<JWTClaimsSet.Builder> changes) {
        var claims = new JWTClaimsSet.Builder()
                .issuer(url())
                .audience(AUDIENCE)
                .subject(subject)
                .expirationTime(Date.from(Instant.now().plus(LIFETIME)))
                .claim("scope", scopes.isEmpty() ? null : String.join(" ", scopes));
        changes.accept(claims);
        var header =
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build();
        var jwt = new SignedJWT(header, claims.build());
        try {
            jwt.sign(new RSASSASigner(key));
        } catch (JOSEException e) {
            throw new IllegalStateException("Could not sign a token", e);
        }
        return jwt.serialize();
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void publish(String path, Map<String, ?> document) {
        byte[] body = JSONObjectUtils.toJSONString(document).getBytes(UTF_8);
        server.createContext(path, exchange -> {
            try (exchange) {
                exchange.getResponseHeaders().set("Content-Type", "application/json");
                exchange.sendResponseHeaders(200, body.length);
                exchange.getResponseBody().write(body);
            }
        });
    }

    private static HttpServer listen(int port) {
        try {
            return HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(
                    e instanceof BindException ? new BindException("Port " + port + " is taken") : e);
        }
    }

    private static RSAKey newKey() {
        KeyPair pair = RsaKeyGenerator.SHARED.next();
        try {
            return new RSAKey.Builder((RSAPublicKey) pair.getPublic())
                    .privateKey(pair.getPrivate())
                    .keyUse(KeyUse.SIGNATURE)
                    .algorithm(JWSAlgorithm.RS256)
                    .keyIDFromThumbprint()
                    .build();
        } catch (JOSEException e) {
            throw new IllegalStateException("This JDK lacks SHA-256", e);
        }
    }
}
