package dev.emm.onboarding.core.web.security;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class CallerIT {

    private static final List<String> READ = List.of("enterprises.read");

    private final World world = World.shared();

    @Test
    void aRequestWithoutATokenIsChallenged() {
        Response refused = world.api().as(null).get("/enterprises").isProblem(401, "unauthenticated");

        assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer");
    }

    static Stream<Arguments> flaws() {
        return Stream.of(
                flaw("audience (aud)", claims -> claims.audience("another-service")),
                flaw("audience (aud)", claims -> claims.audience(List.of())),
                flaw("issuer (iss)", claims -> claims.issuer("https://another.example")),
                flaw("wrong type", claims -> claims.issuer("https://not a url")),
                flaw("issuer (iss)", claims -> claims.issuer(null)),
                flaw("trailing slash", claims -> claims.issuer(claims.build().getIssuer() + "/")),
                flaw(
                        "expired",
                        claims -> claims.expirationTime(Date.from(Instant.now().minusSeconds(600)))),
                flaw(
                        "not valid yet",
                        claims -> claims.notBeforeTime(Date.from(Instant.now().plusSeconds(600)))),
                flaw("no expiry", claims -> claims.expirationTime(null)),
                flaw("wrong type", claims -> claims.claim("exp", "tomorrow")),
                flaw("subject (sub)", claims -> claims.subject(null)),
                flaw("subject (sub)", claims -> claims.subject("a\0b")),
                flaw("DPoP", claims -> claims.claim("cnf", Map.of("jkt", "abc"))),
                flaw("(cnf)", claims -> claims.claim("cnf", Map.of("jwk", Map.of("kty", "EC")))),
                flaw("(cnf)", claims -> claims.claim("cnf", "abc")),
                flaw("client certificate", claims -> claims.claim("cnf", Map.of("x5t#S256", "abc"))));
    }

    private static Arguments flaw(String check, Consumer<JWTClaimsSet.Builder> change) {
        return Arguments.of(check, change);
    }

    @ParameterizedTest
    @MethodSource("flaws")
    void aFlawedTokenIsRefusedAndTheFailedCheckIsNamed(String check, Consumer<JWTClaimsSet.Builder> flaw) {
        assertRefused(world.issuer().token("console", READ, flaw), check);
    }

    @Test
    void claimsThatSayNothingAreIgnored() {
        String token = world.issuer()
                .token(
                        "console",
                        READ,
                        claims -> claims.serializeNullClaims(true)
                                .claim("cnf", null)
                                .claim("nbf", null)
                                .issueTime(Date.from(Instant.now().plus(Duration.ofDays(3650)))));

        world.api().as(token).get("/enterprises").is(200);
    }

    @Test
    void aTokenSignedByAnotherKeyOrByNoneIsRefused() {
        try (var other = LocalIssuer.start()) {
            String forged = other.token(
                    "console", READ, claims -> claims.issuer(world.issuer().url()));
            String[] theirs = forged.split("\\.", -1);
            String[] ours = world.issuer().token("nobody").split("\\.", -1);

            assertRefused(forged, "does not publish");
            assertRefused(other.token("console"), "issuer (iss)");
            assertRefused(ours[0] + "." + theirs[1] + "." + ours[2], "signature does not match");
            assertRefused("eyJhbGciOiJub25lIn0." + theirs[1] + ".", "unsigned");
            assertRefused("gibberish, no token", "well-formed");
            assertRefused("bnVsbA.e30.e30", "well-formed");
        }
    }

    @Test
    void noPermissionImpliesAnother() {
        Api admin = world.api().as(world.issuer().token("root", "enterprises.admin", "enterprises.write"));

        admin.get("/enterprises").isProblem(403, "forbidden").saying("enterprises.read");
        admin.post("/enterprises/LC1/access-token").isProblem(403, "forbidden").saying("emm.access.token");
    }

    @Test
    void probesAndMetricsAreNotOnThePublicPort() {
        world.api().as(null).get("/actuator/prometheus").isProblem(404, "not-found");
        world.api().as(null).get("/actuator/health/liveness").isProblem(404, "not-found");
    }

    private void assertRefused(String token, String check) {
        Response refused = world.api()
                .as(token)
                .get("/enterprises")
                .isProblem(401, "unauthenticated")
                .saying(check);

        assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer error=\"invalid_token\"");
        assertThat(refused.text()).doesNotContain(token.split("\\."));
    }
}
