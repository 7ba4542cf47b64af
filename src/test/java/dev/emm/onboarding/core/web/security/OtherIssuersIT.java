package dev.emm.onboarding.core.web.security;

import static com.nimbusds.jose.JWSAlgorithm.ES256;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.OctetSequenceKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tokens as other people's issuers make them, with the keys named by {@code jwk-set-uri}. */
@Tag("slow")
class OtherIssuersIT {

    private static final String READ = "enterprises.read";
    private static final String POD = "system:serviceaccount:emm:console";

    private static JWK rsa;
    private static JWK ec;
    private static FakeIssuer issuer;
    private static World world;

    @BeforeAll
    static void start() throws Exception {
        rsa = new RSAKeyGenerator(2048).keyID("rsa").generate();
        ec = FakeIssuer.newKey();
        issuer = new FakeIssuer(rsa, ec);
        world = new World();
        world.start(
                IssuerSettings.PREFIX + ".issuer-uri=" + issuer.url(),
                IssuerSettings.PREFIX + ".jwk-set-uri=" + issuer.keysUrl(),
                "emm.access.claims=roles,permissions,realm_access.roles,https://emm.example/roles,apps.emm.example.roles",
                "emm.access.key-refresh=2s",
                "emm.access.read=" + POD);
        Patiently.until(() -> read(token(reader())).status() == 200);
    }

    @AfterAll
    static void stop() {
        world.close();
        issuer.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"RS256", "RS384", "RS512", "PS256", "PS512", "ES256"})
    void eachPublicKeyAlgorithmIsAdmittedWithOrWithoutAKeyId(String algorithm) throws JOSEException {
        JWK key = algorithm.startsWith("ES") ? ec : rsa;
        var header = new JWSHeader.Builder(JWSAlgorithm.parse(algorithm));

        read(FakeIssuer.sign(key, header, reader())).is(200);
        read(FakeIssuer.sign(key, header.keyID(key.getKeyID()), reader())).is(200);
    }

    @Test
    void anAccessTokensTypeIsAdmittedAndAnotherPurposesIsNot() throws JOSEException {
        for (String type : List.of("JWT", "at+jwt", "application/at+JWT")) {
            read(FakeIssuer.sign(ec, header(ec).type(new JOSEObjectType(type)), reader()))
                    .is(200);
        }
        read(FakeIssuer.sign(ec, header(ec).type(new JOSEObjectType("logout+jwt")), reader()))
                .isProblem(401, "unauthenticated")
                .saying("(typ)");
    }

    @Test
    void anHmacTokenIsRefusedThoughItsSecretIsThePublicKey() throws JOSEException {
        JWK secret = new OctetSequenceKey.Builder(rsa.toRSAKey().toPublicKey().getEncoded()).build();

        read(FakeIssuer.sign(secret, new JWSHeader.Builder(JWSAlgorithm.HS256).keyID("rsa"), reader()))
                .isProblem(401, "unauthenticated")
                .saying("(alg)");
    }

    @ParameterizedTest
    @ValueSource(ints = {9_000, 20_000})
    void aLargeTokenIsAdmitted(int size) throws JOSEException {
        read(token(reader().claim("groups", "g".repeat(size)))).is(200);
    }

    static Stream<Map.Entry<String, Object>> permissions() {
        return Stream.of(
                Map.entry("roles", List.of("other", READ)),
                Map.entry("permissions", "other " + READ),
                Map.entry("realm_access", Map.of("roles", List.of(READ))),
                Map.entry("https://emm.example/roles", List.of(READ)),
                Map.entry("apps", Map.of("emm.example", Map.of("roles", List.of(READ)))),
                Map.entry("sub", POD));
    }

    @ParameterizedTest
    @MethodSource("permissions")
    void aPermissionComesFromANamedClaimOrAListedSubject(Map.Entry<String, Object> claim) throws JOSEException {
        Api caller = world.api().as(token(issuer.claims().claim(claim.getKey(), claim.getValue())));

        caller.get("/enterprises").is(200);
        caller.put("/enterprises/LC1").isProblem(403, "forbidden");
    }

    @Test
    void aClaimThatIsNotNamedOrHasAnotherShapeGivesNothing() throws JOSEException {
        read(token(issuer.claims()
                        .claim("scope", READ)
                        .claim("realm_access", List.of(READ))
                        .claim("roles", Map.of("denied", "a " + READ + " b"))))
                .isProblem(403, "forbidden")
                .saying("emm.access.claims");
    }

    @Test
    void aNewKeyWorksAndAWithdrawnOneStopsWithinTheRefreshTime() throws JOSEException {
        JWK added = FakeIssuer.newKey();
        String token = FakeIssuer.sign(added, header(added), reader());
        issuer.publish(rsa, ec, added);
        Patiently.until(() -> read(token).status() == 200);

        issuer.publish(rsa, ec);
        Instant deadline = Instant.now().plusSeconds(2);

        Patiently.until(() -> Instant.now().isAfter(deadline));
        read(token).isProblem(401, "unauthenticated").saying("withdrawn");
    }

    @Test
    void aTokenThatWasAdmittedStillExpires() throws JOSEException {
        // Clocks may differ by a minute, so this has three seconds left.
        Date expiry = Date.from(Instant.now().minusSeconds(57));
        String token = token(reader().expirationTime(expiry));

        Patiently.until(() -> read(token), reply -> reply.status() != 200).saying("expired");
    }

    @Test
    void inAnOutageKnownKeysServeAndAnUnknownOneIsNotTheCallersFault() throws JOSEException {
        JWK unknown = FakeIssuer.newKey();
        issuer.status = 500;
        try {
            int fetches = issuer.keyFetches.get();
            String known = token(reader());
            Patiently.until(() -> {
                read(known).is(200);
                return issuer.keyFetches.get() > fetches + 1;
            });

            read(FakeIssuer.sign(unknown, header(unknown), reader()))
                    .isProblem(503, "unavailable")
                    .saying("answered 500");
        } finally {
            issuer.status = 200;
        }
    }

    private static JWTClaimsSet.Builder reader() {
        return issuer.claims().claim("roles", READ);
    }

    private static JWSHeader.Builder header(JWK key) {
        return new JWSHeader.Builder(ES256).keyID(key.getKeyID());
    }

    private static String token(JWTClaimsSet.Builder claims) throws JOSEException {
        return FakeIssuer.sign(ec, header(ec), claims);
    }

    private static Response read(String token) {
        Response reply = world.api().as(token).get("/enterprises");
        assertThat(reply.toString()).doesNotContain(token);
        return reply;
    }
}
