package dev.emm.onboarding.core.web.idempotency;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;
import static dev.emm.onboarding.sandbox.google.calls.Method.GENERATE_SIGNUP_URL;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdempotencyIT {

    private final World world = World.shared();
    private final String key = UUID.randomUUID().toString();
    private final Api keyed = world.api().keyed(key);

    @Scenario
    void aRepeatedEnrollmentGetsTheFirstOutcomeWithTheEnterpriseAsItStandsNow() {
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);
        List<Response> twins = Patiently.together(
                5, twin -> keyed.post("/enterprises", Api.json("token", token, "primaryDomain", domain)));
        assertThat(twins).allSatisfy(twin -> twin.is(201));
        world.customer(twins.get(0).at("/id")).provision().is(201);

        world.api()
                .keyed('"' + key + '"')
                .post("/enterprises", Api.json("primaryDomain", domain, "token", token))
                .is(201)
                .isIn("BOUND");

        assertThat(world.google().calls().count(domain, ENROLL)).isOne();
        keyed.post("/enterprises", Api.json("token", "another", "primaryDomain", domain))
                .isProblem(422, "idempotency-key-reused");
    }

    @Scenario
    void aRepeatedReplacementMintsNoFurtherKey() {
        Customer customer = world.enrolled().via(keyed);

        customer.provision("replaceKey", true, "bind", false).is(201);
        customer.provision("replaceKey", true, "bind", false).is(201);

        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.provision().isProblem(422, "idempotency-key-reused");
        world.enrolled()
                .via(keyed)
                .provision("replaceKey", true, "bind", false)
                .isProblem(422, "idempotency-key-reused");
    }

    @Scenario
    void aRepeatJoinsTheWorkAndRemembersHowItEnded() {
        Customer customer = world.enrolled();
        try (var stall = customer.stallsAt(GET_SERVICE_ACCOUNT)) {
            customer.via(keyed.async()).provision().is(202);
            customer.via(keyed.async()).provision().is(202);
        }
        customer.via(keyed).provision().is(201).isIn("BOUND");

        customer.offboard(false).is(200);

        customer.via(keyed).provision().is(201).isIn("UNENROLLED");
    }

    @Scenario
    void aRefusalIsAnOutcomeAndAnOutageIsNot() {
        Customer customer = world.enrolled();
        customer.suffers(REFUSE, GET_SERVICE_ACCOUNT);
        customer.via(keyed).provision().isProblem(422, "google-refused");
        customer.via(keyed).provision().isProblem(422, "google-refused");
        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isOne();

        String admin = "it@" + World.newDomain();
        String signup = Api.json("callbackUrl", "https://console.example/", "adminEmail", admin);
        Api other = world.api().keyed(key + "-2");
        world.google().faults().inject(Fault.of(THROTTLE, GENERATE_SIGNUP_URL).forEnterprise(admin));
        other.post("/signups", signup).is(503);
        assertThat(other.post("/signups", signup).is(201).text())
                .isEqualTo(other.post("/signups", signup).is(201).text());
    }

    @Scenario
    void keysAreScopedToTheirCaller() {
        world.enrolled().via(keyed).provision().is(201);

        world.enrolled()
                .via(keyed.as(world.issuer().tokenForEverything("workflow")))
                .provision()
                .is(201);
    }

    @Scenario
    void aClaimWhoseReplicaDiedLapsesAndFindsItsWork() {
        Customer customer = world.bound();
        customer.via(keyed).rotate(true).is(201);
        // As if the replica had died after it saved the work, and before it kept the receipt.
        change("receipt = NULL, lease_until = now() + interval '1 second'");

        customer.via(keyed).rotate(true).is(201);

        assertThat(customer.count(INSERT_KEY)).isOne();
    }

    @Scenario
    void aKeyIsKeptFor72HoursAndThenPurged() {
        world.enrolled().via(keyed).provision().is(201);
        assertThat(world.database()
                        .value(
                                "SELECT round(extract(epoch FROM expires_at - now()) / 3600)::int FROM idempotency_key WHERE key = ?",
                                key))
                .isEqualTo(72);

        change("expires_at = now()");
        world.enrolled().via(keyed).provision().is(201);

        change("expires_at = now()");
        Patiently.until(() -> world.database()
                .sql("SELECT 1 FROM idempotency_key WHERE key = ?", key)
                .isEmpty());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\"", "\"\"", "\"open", "a\"b", "a\\b"})
    void aGarbledKeyIsNamed(String garbled) {
        world.enrolled()
                .via(world.api().keyed(garbled))
                .provision()
                .isProblem(400, "invalid-request")
                .saying("Idempotency-Key");
    }

    private void change(String assignments) {
        world.database().sql("UPDATE idempotency_key SET " + assignments + " WHERE key = ?", key);
    }
}
