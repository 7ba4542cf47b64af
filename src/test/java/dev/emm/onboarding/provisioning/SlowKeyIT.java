package dev.emm.onboarding.provisioning;

import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Minutes are seconds here: a key takes seven to work, and patience lasts fifteen. */
@Tag("slow")
class SlowKeyIT {

    @Test
    void aKeyThatTakesSevenMinutesIsWaitedFor() {
        try (var world = new World()) {
            world.start("emm.work.key-patience=15s");
            Customer customer = world.enrolled();
            customer.behaves(Trait.KEY_DELAY, Duration.ofSeconds(7));

            customer.via(world.api().waiting(1)).provision().is(202);
            customer.awaitProblem("key-not-ready").isIn("KEY_STORED");
            customer.isSound().isIn("BOUND");

            Instant worksFrom =
                    world.google().accounts().keysOf(customer.id()).get(0).worksFrom();
            assertThat(customer.atGoogle().keysMinted()).isOne();
            assertThat(world.google().calls().of(customer.id(), SET_ACCOUNT))
                    .singleElement()
                    .matches(call -> call.arrivedAt().isAfter(worksFrom));
        }
    }
}
