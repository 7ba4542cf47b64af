package dev.emm.onboarding.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Real processes, started together and ended one after the other by SIGTERM. Their successors run in this JVM. */
@Tag("slow")
class RollingRestartIT {

    // A lease that is not handed back would outlast the test.
    private static final String[] SETTINGS = {"emm.google.timeout=30s", "emm.work.lease=1h", "emm.work.poll=500ms"};

    private final List<ReplicaProcess> processes = new ArrayList<>();

    @AfterEach
    void endProcesses() {
        processes.forEach(ReplicaProcess::close);
    }

    @Test
    void twoReplicasStartOnAnEmptyDatabaseAndARollingRestartLosesNoWork() {
        try (var world = new World()) {
            world.google().behaviour().set(Trait.LATENCY, Duration.ofMillis(150));
            String token = world.issuer().tokenForEverything("console");
            List<Api> serving = new CopyOnWriteArrayList<>(
                    List.of(launch(world).api(token), launch(world).api(token)));
            processes.forEach(ReplicaProcess::awaitReady);

            var restarting = new AtomicBoolean(true);
            var load = Patiently.meanwhile(() -> Patiently.together(
                    4,
                    caller -> Stream.generate(world::unrecorded)
                            .limit(500)
                            .takeWhile(customer -> restarting.get())
                            .map(customer -> onboard(customer, () -> serving.get(caller % 2)))
                            .toList()));
            Patiently.until(
                    () -> world.google().calls().all().stream().anyMatch(call -> call.method() == Method.SET_ACCOUNT));
            for (int slot = 0; slot < 2; slot++) {
                serving.set(slot, world.start(SETTINGS).api());
                processes.get(slot).stop();
            }
            restarting.set(false);

            List<Customer> accepted = load.join().stream().flatMap(List::stream).toList();
            assertThat(accepted).isNotEmpty().allSatisfy(customer -> {
                customer.via(serving.get(0)).isSound().isIn("BOUND");
                assertThat(customer.atGoogle().keysMinted()).isOne();
            });
        }
    }

    private ReplicaProcess launch(World world) {
        var process = new ReplicaProcess(
                ReplicaProcess.fromClassPath(),
                world.settings(SETTINGS),
                Map.of(),
                world.folder().resolve("replica-" + processes.size() + ".log"));
        processes.add(process);
        return process;
    }

    private static Customer onboard(Customer customer, Supplier<Api> replica) {
        untilAccepted(() -> replica.get().put(customer.path()));
        untilAccepted(() -> customer.via(replica.get().waiting(1)).provision());
        return customer;
    }

    private static void untilAccepted(Supplier<Response> request) {
        Patiently.until(() -> {
            try {
                return request.get().status() != 503;
            } catch (UncheckedIOException replicaLeft) {
                return false;
            }
        });
    }
}
