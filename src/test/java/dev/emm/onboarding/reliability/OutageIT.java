package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAUTHENTICATED;
import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_ENTERPRISE;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.MASTER_TOKEN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.LocalPostgres;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** PostgreSQL, Google or the issuer goes away and comes back, and nothing is restarted. */
@Tag("slow")
class OutageIT {

    private static LocalPostgres postgres;
    private static World world;
    private static Replica replica;

    @BeforeAll
    static void start() {
        postgres = LocalPostgres.startDurable();
        world = new World(Postgres.of(postgres.newDatabase()));
        replica = world.start();
    }

    @AfterAll
    static void stop() {
        world.close();
        postgres.close();
    }

    @Test
    void withoutPostgresRequestsAreRefusedAndNoTokenIsSpent() {
        Customer customer = world.enrolled();
        String domain = World.newDomain();
        String enrollment =
                Api.json("token", world.google().playEmm().newEnrollmentToken(domain), "primaryDomain", domain);

        postgres.stop(LocalPostgres.Stop.IMMEDIATE);
        try {
            customer.get().isProblem(503, "unavailable");
            customer.provision().isProblem(503, "unavailable");
            world.api().post("/enterprises", enrollment).isProblem(503, "unavailable");
            replica.management().get("/actuator/health/readiness").is(503);
            replica.management().get("/actuator/health/liveness").is(200);
        } finally {
            recoverPostgres();
        }

        world.api().post("/enterprises", enrollment).is(201);
        customer.provision().is(201);
        customer.isSound();
    }

    @Test
    void aKeyInFlightOutlivesARestartOfPostgres() {
        Customer customer = world.enrolled();
        try (Breakpoint key = customer.holdAfter(GET_SERVICE_ACCOUNT)) {
            customer.async().provision().is(202);
            key.awaitArrival();
            postgres.stop(LocalPostgres.Stop.IMMEDIATE);
        } finally {
            recoverPostgres();
        }

        customer.isSound().isIn("BOUND");
    }

    @Test
    void aWorkerThatCouldNotRenewInTimeLeavesItsLeaseToRunOut() {
        Customer customer = world.enrolled();
        // From the intent on, renewals fail, and the lease lasts longer in the database than its worker can know.
        world.database().sql("""
                CREATE FUNCTION outage() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                    IF OLD.state = 'KEY_REQUESTED' THEN RAISE cannot_connect_now; END IF;
                    IF NEW.state = 'KEY_REQUESTED' THEN NEW.lease_until = now() + interval '3 minutes'; END IF;
                    RETURN NEW;
                END $$;
                CREATE TRIGGER outage BEFORE UPDATE ON enterprise
                    FOR EACH ROW WHEN (NEW.lease_id IS NOT NULL) EXECUTE FUNCTION outage()
                """);
        try {
            customer.async().provision().is(202);
            Patiently.until(() -> customer.count(GET_SERVICE_ACCOUNT) > 0 && replica.metric("emm_work_running") == 0);

            assertThat(world.database().value("SELECT lease_id FROM enterprise WHERE id = ?", customer.id()))
                    .isNotNull();
        } finally {
            world.database().sql("DROP FUNCTION outage CASCADE");
        }

        world.database().sql("UPDATE enterprise SET lease_until = now() WHERE id = ?", customer.id());
        customer.isSound().isIn("BOUND");
    }

    @Test
    void anEnrollmentThatCannotBeRecordedHandsOverItsId() {
        String domain = World.newDomain();
        String token = world.google().playEmm().newEnrollmentToken(domain);
        String id = world.google().playEmm().enterpriseIdOf(token).orElseThrow();
        try (Breakpoint enrolled = world.google().faults().holdAfter(ENROLL, domain)) {
            var answer = Patiently.meanwhile(
                    () -> world.api().post("/enterprises", Api.json("token", token, "primaryDomain", domain)));
            enrolled.awaitArrival();
            postgres.stop(LocalPostgres.Stop.IMMEDIATE);
            enrolled.release();

            assertThat(answer.join().isProblem(502, "outcome-unknown").at("/candidates/0"))
                    .isEqualTo(id);
        } finally {
            recoverPostgres();
        }

        world.api().put("/enterprises/" + id).is(201);
    }

    @Test
    void withoutGoogleWorkIsAcceptedAndTheRestIsRefused() {
        List<Customer> customers = Stream.generate(world::enrolled).limit(25).toList();
        Customer unrecorded = world.unrecorded();

        world.google().stopListening();
        try {
            world.api().put(unrecorded.path()).isProblem(503, "unavailable");
            customers.forEach(customer -> customer.async().provision().is(202));
            Patiently.until(() ->
                    replica.metric("resilience4j_circuitbreaker_state{name=\"secret-manager\",state=\"closed\"}") == 0);
            replica.management().get("/actuator/health/readiness").is(200);
        } finally {
            world.google().resumeListening();
        }

        customers.forEach(customer -> customer.isSound().isIn("BOUND"));
        world.api().put(unrecorded.path()).is(201);
    }

    @Test
    void aRejectedMasterKeyIsBlamedOnOurSetUp() {
        Customer first = world.unrecorded();
        first.suffers(UNAUTHENTICATED, GET_ENTERPRISE);
        world.api().put(first.path()).isProblem(503, "unavailable").saying("not at fault");

        world.google().faults().inject(Fault.of(REFUSE, MASTER_TOKEN));
        world.api().put(first.path()).isProblem(503, "unavailable").saying("emm.google.credentials");

        int fetches = world.google().calls().count(MASTER_TOKEN);
        List<Customer> others = Stream.generate(world::unrecorded).limit(30).toList();
        Patiently.together(
                others.size(), i -> world.api().put(others.get(i).path()).is(201));
        assertThat(world.google().calls().count(MASTER_TOKEN))
                .as("one shared fetch")
                .isEqualTo(fetches + 1);
    }

    @ParameterizedTest
    @EnumSource(Fault.Kind.class)
    void noFaultOfTheMastersTokenCountsAsAnAttempt(Fault.Kind kind) {
        Customer customer = world.enrolled();
        customer.suffers(UNAUTHENTICATED, GET_SERVICE_ACCOUNT);
        var fault = world.google().faults().inject(Fault.of(kind, MASTER_TOKEN));

        customer.provision().is(201);

        assertThat(fault.hits()).isOne();
        assertThat(customer.atGoogle().keysMinted()).isOne();
        customer.isSound();
    }

    private static void recoverPostgres() {
        postgres.startAgain();
        Patiently.until(
                () -> replica.management().get("/actuator/health/readiness").status() == 200);
    }
}
