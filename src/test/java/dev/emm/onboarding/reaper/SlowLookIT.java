package dev.emm.onboarding.reaper;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Retention;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SlowLookIT {

    @Test
    void aLookThatTakesLongerThanALeaseEndsThoughAnotherReplicaPolls() {
        try (var world = new World()) {
            world.start("emm.google.timeout=1s", "emm.work.lease=2s");
            world.start("emm.google.timeout=1s", "emm.work.lease=2s");
            Customer customer = world.bound();
            customer.storeDeadKeys(70);
            customer.behaves(Trait.LATENCY, Duration.ofMillis(100));
            customer.rotate(true).is(201);

            customer.retention().awaitLook();

            customer.behaves(Trait.LATENCY, Duration.ZERO);
            customer.retention().move(Retention.WHOLE);
            Patiently.untilAsserted(() -> assertThat(customer.enabledVersions()).hasSize(1));
        }
    }
}
