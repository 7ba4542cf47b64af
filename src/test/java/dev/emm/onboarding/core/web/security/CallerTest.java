package dev.emm.onboarding.core.web.security;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.emm.onboarding.sandbox.LocalIssuer;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CallerTest {

    private static final List<String> READ = List.of("enterprises.read");

    private final World world = World.shared();

    @Test
    void aRequestWithoutATokenIsChallenged() {
        Response refused = world.api().as(null).get("/enterprises").isProblem(401, "unauthenticated");

        assertThat(refused.header("WWW-Authenticate")).isEqualTo("Bearer");
    }

    static Stream<Consumer<JWTClaimsSet.Builder>> flaws() {
        return Stream.of(
                claims -> claims.audience("another-service"),
                claims -> claims.issuer("https://another.example"),
                claims -> claims.issueTime(null)
                        .expirationTime(Date.from(Instant.now().minusSeconds(600))),
                claims -> claims.notBeforeTime(Date.from(Instant.now().plusSeconds(600))),
                claims -> claims.expirationTime(null),
                claims -> claims.subject(null),
                claims -> claims.subject("a\0b"));
    }

    @ParameterizedTest
    @MethodSource("flaws")
    void aFlawedTokenIsRefused(Consumer<JWTClaimsSet.Builder> flaw) {
        world.api()
                .as(world.issuer().token("console", READ, flaw))
                .get("/enterprises")
                .isProblem(401, "unauthenticated");
    }

    @Test
    void aTokenSignedByAnotherKeyOrByNoneIsRefused() {
        try (var other = LocalIssuer.start()) {
            String forged = other.token(
                    "console", READ, claims -> claims.issuer(world.issuer().url()));
            String unsigned = "eyJhbGciOiJub25lIn0." + forged.split("\\.", -1)[1] + ".";

            for (String token : List.of(forged, unsigned, "not a token")) {
                world.api().as(token).get("/enterprises").isProblem(401, "unauthenticated");
            }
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

    @Test
    void aSubjectCanHoldAPermissionAndAnIssuersOutageIsNotTheCallersFault() {
        String subject = "system:serviceaccount:emm:console";
        try (var own = new World()) {
            Api listed = own.start("emm.access.read=" + subject)
                    .api()
                    .as(own.issuer().token(subject));

            listed.get("/enterprises").is(200);
            listed.put("/enterprises/LC1").isProblem(403, "forbidden");
            listed.as(own.issuer().token("somebody")).get("/enterprises").isProblem(403, "forbidden");

            own.issuer().close();
            String unknownKey = world.issuer().token(subject);
            listed.as(unknownKey).get("/enterprises").isProblem(503, "unavailable");
        }
    }
}
