package dev.emm.onboarding.tokens;

import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TokenExchangeIT {

    private final World world = World.shared();
    private final String jwt = world.issuer().token("consumer", "enterprises.token");

    @Scenario
    void itGivesThePlayEmmTokenOfTheSameCacheWithTheSameAudit() {
        Customer customer = world.bound();

        Response reply = exchange(jwt + "\n", customer.id()).is(200);

        assertThat(world.google().accounts().holderOf(reply.at("/access_token")))
                .contains(customer.atGoogle().accountSet());
        assertThat(reply.at("/scope")).isEqualTo(SimulatedAccounts.SCOPE);
        assertThat(reply.at("/token_type")).isEqualTo("Bearer");
        assertThat(reply.at("/issued_token_type")).endsWith(":access_token");
        assertThat(customer.accessToken().at("/accessToken")).isEqualTo(reply.at("/access_token"));
        assertThat(world.api().get(customer.path() + "/events").json().path("events"))
                .filteredOn(event -> event.path("type").asString().equals("TOKEN_ISSUED"))
                .extracting(event -> event.path("actor").asString())
                .containsExactly("consumer", "console");
    }

    @Scenario
    void aTokenIsReplacedWhileItHasTenMinutesLeft() {
        Customer customer = world.bound();
        customer.behaves(Trait.TOKEN_LIFETIME, Duration.ofSeconds(608));
        String first = exchange(jwt, customer.id()).is(200).at("/access_token");

        Response last = Patiently.until(
                () -> exchange(jwt, customer.id()).is(200),
                reply -> secondsLeft(reply) < 600 || !first.equals(reply.at("/access_token")));

        assertThat(secondsLeft(last)).isBetween(600, 608);
    }

    @Scenario
    void oneEnterprisesScopeGivesItsTokensOnBothRoutesAndNothingElse() {
        Customer own = world.bound();
        Customer other = world.bound();
        String scoped = world.issuer().token("on-premises", "enterprises.token:" + own.id());
        Api caller = world.api().as(scoped);

        exchange(scoped, own.id()).is(200);
        own.via(caller).accessToken().is(200);

        List<String> otherIds = List.of(
                other.id(),
                world.enrolled().id(),
                own.id() + "0",
                own.id().substring(0, own.id().length() - 1),
                own.id().toLowerCase(Locale.ROOT));
        assertThat(otherIds.stream()
                        .map(id -> refusal(exchange(scoped, id), "invalid_target"))
                        .distinct())
                .hasSize(1);
        assertThat(otherIds.stream()
                        .map(id -> world.customer(id)
                                .via(caller)
                                .accessToken()
                                .isProblem(403, "forbidden")
                                .text())
                        .distinct())
                .hasSize(1);
        Stream.of(
                        own.via(caller).get(),
                        own.via(caller).checkHealth(),
                        own.via(caller).offboard(true),
                        caller.get("/events"))
                .forEach(reply -> reply.isProblem(403, "forbidden"));
        assertThat(other.events()).doesNotContain("TOKEN_ISSUED");
    }

    @Scenario
    void noOtherScopeGivesAToken() {
        Customer customer = world.bound();
        String others = world.issuer()
                .token(
                        "console",
                        "enterprises.read",
                        "enterprises.write",
                        "enterprises.admin",
                        "enterprises.token:",
                        "enterprises.token:*",
                        "enterprises.admin:" + customer.id());

        refusal(exchange(others, customer.id()), "invalid_target");
        customer.via(world.api().as(others)).accessToken().isProblem(403, "forbidden");
    }

    @Scenario
    void aCallerWithThePermissionIsToldWhatIsWrongWithTheTarget() {
        assertThat(refusal(exchange(jwt, "LC0unknown"), "invalid_target")).contains("No enterprise");
        assertThat(refusal(exchange(jwt, world.enrolled().id()), "invalid_target"))
                .contains("bound");
    }

    @Scenario
    void theSubjectTokenIsCheckedAsABearerTokenIsAndABearerHeaderCountsForNothing() {
        String foreign = world.issuer().token("consumer", List.of("enterprises.token"), it -> it.audience("other"));
        byte[] form = ExchangeForm.of(foreign, "LC1").encoded().getBytes(UTF_8);
        String check = world.api().as(foreign).get("/enterprises").is(401).at("/detail");

        for (Api caller : List.of(world.api(), world.api().as("stale"))) {
            assertThat(refusal(caller.send("POST", "/oauth/token", ExchangeForm.TYPE, form), "invalid_grant"))
                    .isEqualTo(check);
        }
    }

    @Scenario
    void anOutageIsTemporaryAndADeadKeyIsNot() {
        Customer customer = world.bound();

        try (var outage =
                customer.suffers(Fault.of(Fault.Kind.UNAVAILABLE, TOKEN).untilCleared())) {
            assertThat(exchange(jwt, customer.id()).is(503).at("/error")).isEqualTo("temporarily_unavailable");
        }
        try (var rejections =
                customer.suffers(Fault.of(Fault.Kind.REFUSE, TOKEN).untilCleared())) {
            assertThat(refusal(exchange(jwt, customer.id()), "invalid_target")).contains("rejects the key");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "grant_type, , invalid_request",
        "grant_type, client_credentials, unsupported_grant_type",
        "grant_type, urn:ietf:params:oauth:grant-type:jwt-bearer, unsupported_grant_type",
        "subject_token, '', invalid_request",
        "subject_token_type, , invalid_request",
        "subject_token_type, urn:ietf:params:oauth:token-type:saml2, invalid_request",
        "requested_token_type, urn:ietf:params:oauth:token-type:refresh_token, invalid_request",
        "actor_token, another, invalid_request",
        "audience, , invalid_request",
        "audience, LC1, invalid_target",
        "audience, enterprises/, invalid_target",
        "audience, enterprises/LC1/../LC2, invalid_target"
    })
    void aWrongParameterIsNamed(String name, String value, String error) {
        Response reply = ExchangeForm.of(jwt, "LC1").with(name, value).postTo(world.api());

        assertThat(refusal(reply, error)).startsWith(name + " ");
    }

    @Scenario
    void whateverElseIsWrongIsAnOAuthErrorToo() {
        String form = ExchangeForm.of(jwt, "LC1").encoded();

        assertThat(refusal(post(ExchangeForm.TYPE, form + "&audience=x"), "invalid_request"))
                .contains("once");
        assertThat(refusal(post(ExchangeForm.TYPE, form + "&x=%zz"), "invalid_request"))
                .contains("escape");
        assertThat(refusal(post(ExchangeForm.TYPE, "x".repeat(66_000)), "invalid_request"))
                .contains("64 KiB");
        for (String type : new String[] {"application/json", "nonsense", null}) {
            assertThat(refusal(post(type, form), "invalid_request")).contains("Content-Type");
        }
        assertThat(world.api().as(null).get("/oauth/token").is(405).at("/error"))
                .isEqualTo("invalid_request");
    }

    private Response exchange(String subjectToken, String id) {
        return ExchangeForm.of(subjectToken, id).postTo(world.api());
    }

    private Response post(String type, String body) {
        return world.api().as(null).send("POST", "/oauth/token", type, body.getBytes(UTF_8));
    }

    private static int secondsLeft(Response reply) {
        return reply.json().path("expires_in").asInt();
    }

    private static String refusal(Response reply, String error) {
        assertThat(reply.is(400).at("/error")).as(reply::toString).isEqualTo(error);
        return reply.at("/error_description");
    }
}
