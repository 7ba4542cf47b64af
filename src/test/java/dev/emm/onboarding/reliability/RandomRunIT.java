package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Faults, duplicate requests and two replicas at random. Repeat a run's draws with {@code -Dseed=}. */
class RandomRunIT {

    private static final long SEED = Long.getLong("seed", 20261220);
    private static final int ENTERPRISES = 64;

    @Test
    void everyEnterpriseComesToRestOnceTheFaultsStop() {
        try (var world = new World()) {
            List<Api> replicas = List.of(world.start().api(), world.start().api());
            var random = new Random(SEED);
            List<Flow.Ready> flows = IntStream.range(0, ENTERPRISES)
                    .mapToObj(i -> List.of(Flow.values())
                            .get(random.nextInt(Flow.values().length))
                            .prepare(world))
                    .toList();
            world.google().behaviour().set(Trait.KEY_DELAY, Duration.ofMillis(300));
            world.google()
                    .faults()
                    .randomly(
                            SEED,
                            0.15,
                            EnumSet.complementOf(EnumSet.of(REFUSE)),
                            EnumSet.allOf(Method.class),
                            World.TIMEOUT);

            Patiently.together(
                    2 * ENTERPRISES,
                    i -> insist(flows.get(i / 2), replicas.get(i % 2).waiting(5)));
            world.google().faults().clear();

            assertThat(world.google().calls().all())
                    .filteredOn(call -> call.fault().isPresent())
                    .hasSizeGreaterThan(ENTERPRISES / 2);
            assertThat(flows)
                    .allSatisfy(flow -> assertThat(flow.customer().isSound().isAtRest())
                            .as("seed " + SEED)
                            .matches(flow.isDone()));
        }
    }

    /** Asks until the request is accepted, or its twin has done the job. Accepted work gets no further request. */
    private static Response insist(Flow.Ready flow, Api replica) {
        return Patiently.until(
                () -> flow.send(flow.customer().via(replica)),
                answer -> answer.status() < 300
                        || flow.isDone().test(flow.customer().get()));
    }
}
