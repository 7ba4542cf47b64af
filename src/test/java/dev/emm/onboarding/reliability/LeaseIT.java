package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Leases, fences and shutdown. Calls may take long here, so that a test can act while one is held. */
class LeaseIT {

    private static final String[] PATIENT = {"emm.google.timeout=30s", "emm.work.lease=60s"};

    private static World world;
    private static Replica replica;

    @BeforeAll
    static void start() {
        world = new World();
        replica = world.start(PATIENT);
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"lease_until = now(), work_due_at = now() + interval '1 hour'", "lease_id = gen_random_uuid()"})
    void aWorkerWhoseLeaseRanOutOrWasTakenCommitsAndSendsNothing(String loss) {
        Customer customer = world.enrolled();
        try (Breakpoint proof = customer.holdAfter(TOKEN)) {
            customer.async().provision();
            proof.awaitArrival();
            world.database().sql("UPDATE enterprise SET " + loss + " WHERE id = ?", customer.id());
        }
        Patiently.until(() -> replica.metric("emm_work_running") == 0);

        customer.get().isIn("KEY_STORED");
        assertThat(customer.count(SET_ACCOUNT)).isZero();

        world.database()
                .sql("UPDATE enterprise SET lease_until = now(), work_due_at = now() WHERE id = ?", customer.id());
        customer.isSound().isIn("BOUND");
    }

    @Test
    void aWorkerThatLosesItsLeaseWhileItWaitsForTheMasterTokenMintsNothing() {
        Customer customer = world.enrolled();
        try (Replica withoutToken = world.start(PATIENT);
                Breakpoint token = world.google().faults().holdAfter(Method.MASTER_TOKEN, null)) {
            customer.via(withoutToken.api()).async().provision().is(202);
            token.awaitArrival();
            world.database()
                    .sql(
                            "UPDATE enterprise SET lease_until = now(), work_due_at = now() + interval '1 hour' WHERE id = ?",
                            customer.id());
            token.release();
            Patiently.until(() -> withoutToken.metric("emm_work_running") == 0);
        }

        assertThat(customer.count(GET_SERVICE_ACCOUNT)).isZero();
    }

    @Test
    void aKeyThatGoogleHandsOutOnALostLeaseIsStoredAndAdopted() {
        Customer customer = world.enrolled();
        try (Breakpoint lateMint = customer.holdBefore(GET_SERVICE_ACCOUNT);
                Breakpoint binding = customer.holdBefore(SET_ACCOUNT)) {
            customer.async().provision();
            lateMint.awaitArrival();
            world.database()
                    .sql("UPDATE enterprise SET lease_until = now() - interval '1 hour' WHERE id = ?", customer.id());
            binding.awaitArrival();
            customer.suffers(Fault.Kind.THROTTLE, ADD_VERSION);
            lateMint.release();
            Patiently.until(() -> customer.versions().size() == 2);
        }

        Patiently.untilAsserted(() ->
                assertThat(customer.liveKeys()).containsExactly(customer.get().at("/serviceAccount/keyId")));
        customer.awaitRest().isIn("BOUND");
        Patiently.until(() -> customer.accessToken().status() == 200);
    }

    @Test
    void theSuccessorKeepsQuietFromTheEndOfTheLease() {
        Customer customer = world.enrolled();
        try (Breakpoint mint = customer.holdBefore(GET_SERVICE_ACCOUNT)) {
            customer.async().provision();
            mint.awaitArrival();
            Object leaseEnd = world.database()
                    .value(
                            "UPDATE enterprise SET lease_until = now() WHERE id = ? RETURNING lease_until",
                            customer.id());

            Response waiting = customer.awaitProblem("outcome-unknown");

            assertThat(Instant.parse(waiting.at("/work/nextAttemptAt")))
                    .isEqualTo(((java.sql.Timestamp) leaseEnd)
                            .toInstant()
                            .plusSeconds(30)
                            .plus(World.SETTLE));
            assertThat(customer.count(GET_SERVICE_ACCOUNT)).isOne();
        }
        Patiently.until(() -> replica.metric("emm_work_running") == 0);
    }

    @Test
    void offboardingTakesOverAtTheNextStep() {
        Customer customer = world.enrolled();
        CompletableFuture<Response> provisioning;
        try (Breakpoint write = customer.holdBefore(ADD_VERSION)) {
            provisioning = Patiently.meanwhile(customer::provision);
            write.awaitArrival();

            customer.async().offboard(false).is(202).isIn("UNENROLLING");
            assertThat(customer.count(UNENROLL))
                    .as("not before the other worker has let go")
                    .isZero();
        }

        provisioning.join().isProblem(409, "out-of-order");
        customer.isSound().isIn("UNENROLLED");
        assertThat(customer.versions()).hasSize(1);
        assertThat(customer.count(SET_ACCOUNT)).isZero();
    }

    @Test
    void aNewEnrollmentFencesOffOlderWork() {
        Customer customer = world.enrolled();
        try (Breakpoint write = customer.holdAfter(ADD_VERSION)) {
            customer.async().provision();
            write.awaitArrival();
            String token = world.google().playEmm().newTokenRestarting(customer.id());

            world.api()
                    .post(
                            "/enterprises",
                            Api.json(
                                    "token",
                                    token,
                                    "primaryDomain",
                                    customer.atGoogle().primaryDomain()))
                    .is(201);
        }
        Patiently.until(() -> replica.metric("emm_work_running") == 0);

        customer.get().isIn("ENROLLED").isAtRest();
        assertThat(customer.enabledVersions()).containsExactly(1);
        customer.provision().is(201);
        customer.isSound();
    }

    @Test
    void shutdownStoresAKeyInFlightAndHandsTheLeaseBack() {
        Replica leaving = world.start("emm.google.timeout=30s", "emm.work.lease=1h", "emm.work.poll=1h");
        Customer customer = world.enrolled();
        CompletableFuture<?> shutdown;
        try (Breakpoint key = customer.holdAfter(GET_SERVICE_ACCOUNT)) {
            // The other replica must not poll the work away from this one.
            replica.close();
            var waiting = Patiently.meanwhile(() -> customer.via(leaving.api()).provision());
            key.awaitArrival();

            shutdown = CompletableFuture.runAsync(leaving::close, run -> new Thread(run).start());

            waiting.join().is(202);
        }
        shutdown.join();

        assertThat(world.database()
                        .sql("SELECT state, lease_id FROM enterprise WHERE id = ?", customer.id())
                        .get(0))
                .containsEntry("state", "KEY_STORED")
                .containsEntry("lease_id", null);
        replica = world.start(PATIENT);
        customer.isSound().isIn("BOUND");
        assertThat(customer.atGoogle().keysMinted()).isOne();
    }
}
