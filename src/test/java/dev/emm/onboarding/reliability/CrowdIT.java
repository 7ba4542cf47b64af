package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Method.CREATE_SECRET;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** More callers than the service can hold, and callers that do not stay for the answer. */
@Tag("slow")
class CrowdIT {

    @Test
    void aThousandCallersHangUpAndAllAcceptedWorkFinishes() throws IOException {
        try (var world = new World()) {
            Replica replica = world.start("emm.google.timeout=30s", "emm.work.lease=60s", "emm.work.concurrency=32");
            List<Customer> customers =
                    Stream.generate(world::enrolled).limit(100).toList();
            String token = world.issuer().tokenForEverything("console");
            var random = new Random(1);

            for (int caller = 0; caller < 1_000; caller++) {
                hangUp(replica.api(), token, customers.get(caller % customers.size()), random);
            }

            Patiently.until(() -> replica.metric("emm_work_running") == 0 && running(world) == 0);
            List<String> states = customers.stream()
                    .map(customer -> customer.isSound().at("/state"))
                    .toList();
            // Each body says bind: false. One that was cut short must not pass for an empty one, which would bind.
            assertThat(states).isSubsetOf("ENROLLED", "KEY_VERIFIED").contains("KEY_VERIFIED");
            assertThat(customers).allMatch(customer -> customer.atGoogle().keysMinted() <= 1);
            Patiently.until(() ->
                    replica.metric("r2dbc_pool_acquired_connections") + replica.metric("r2dbc_pool_pending_connections")
                            == 0);
            assertThat(replica.metric("r2dbc_pool_idle_connections")).isPositive();
        }
    }

    @Test
    void overloadIsRefusedAtOnceAndWorkBeyondCapacityWaitsInTheDatabase() {
        try (var world = new World()) {
            Replica replica = world.start(
                    "emm.http.max-requests=20",
                    "emm.work.concurrency=1",
                    "emm.google.timeout=30s",
                    "emm.work.lease=60s");
            Customer first = world.enrolled();
            Customer second = world.enrolled();
            List<CompletableFuture<Response>> waiting;
            try (Breakpoint held = first.holdBefore(CREATE_SECRET)) {
                first.async().provision().is(202);
                held.awaitArrival();
                second.async().provision().is(202);
                waiting = Stream.generate(() -> Patiently.meanwhile(first::provision))
                        .limit(30)
                        .toList();

                Patiently.until(
                        () -> waiting.stream().filter(CompletableFuture::isDone).count() >= 10);

                second.get().isProblem(503, "unavailable").saying("too many requests");
                replica.management().get("/actuator/health/liveness").is(200);
                assertThat(second.count(CREATE_SECRET)).isZero();
            }

            assertThat(waiting.stream().map(answer -> answer.join().status())).containsOnly(201, 503);
            second.isSound().isIn("BOUND");
        }
    }

    @Test
    void newWorkThatFindsNoRoomNeedsNoPoll() {
        try (var world = new World()) {
            world.start("emm.work.concurrency=1", "emm.work.poll=1h", "emm.google.timeout=30s", "emm.work.lease=60s");
            Customer first = world.enrolled();
            List<Customer> others = Stream.generate(world::enrolled).limit(3).toList();
            try (Breakpoint held = first.holdBefore(CREATE_SECRET)) {
                first.async().provision().is(202);
                held.awaitArrival();
                others.forEach(customer -> customer.async().provision().is(202));
            }

            others.forEach(customer -> customer.isSound().isIn("BOUND"));
        }
    }

    private static long running(World world) {
        return (Long) world.database().value("SELECT count(*) FROM enterprise WHERE work_status = 'RUNNING'");
    }

    /** Leaves in mid-body, straight after the request, or after a moment's wait for the answer. */
    private static void hangUp(Api api, String token, Customer customer, Random random) throws IOException {
        String body = "{\"bind\": false}";
        byte[] request = ("POST %s/service-account HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n"
                        + "Content-Type: application/json\r\nContent-Length: %s\r\n\r\n%s")
                .formatted(customer.path(), token, body.length(), body)
                .getBytes(UTF_8);
        try (var socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort())) {
            int manner = random.nextInt(3);
            socket.setSoLinger(random.nextBoolean(), 0);
            socket.getOutputStream()
                    .write(request, 0, request.length - (manner == 0 ? 1 + random.nextInt(body.length()) : 0));
            if (manner == 2) {
                socket.setSoTimeout(1 + random.nextInt(20));
                socket.getInputStream().read();
            }
        } catch (java.net.SocketTimeoutException gaveUp) {
            // That is the hang-up.
        }
    }
}
