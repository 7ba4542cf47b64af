package dev.emm.onboarding.recovery;

import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.World;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The command {@code recover} runs while a replica works, and takes none of its accepted work away. */
@Tag("slow")
class LiveRecoveryIT {

    private static World world;
    private static Customer leaving, rotating, onboarding;
    private static String leakedKey;

    @BeforeAll
    static void recoverWhileWorkWaitsForGoogle() {
        world = new World();
        world.start();
        leaving = world.bound();
        rotating = world.bound();
        onboarding = world.enrolled();
        leakedKey = rotating.liveKeys().get(0);
        try (var unenrolls = leaving.stallsAt(UNENROLL);
                var deletions = rotating.stallsAt(DELETE_KEY);
                var bindings = onboarding.stallsAt(SET_ACCOUNT)) {
            leaving.async().offboard(false).is(202);
            rotating.async().rotate(true).is(202);
            onboarding.async().provision().is(202);
            Patiently.until(() -> Stream.of(unenrolls, deletions, bindings).allMatch(it -> it.hits() > 0));

            Recover run = Recover.run(world.settings());

            assertThat(run.status()).as(run::toString).isIn(0, 1);
        }
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void anAcceptedDeleteFinishes() {
        leaving.isSound().isIn("UNENROLLED").isAtRest();
    }

    @Test
    void anAcceptedRotationFinishes() {
        rotating.isSound().isAtRest();

        assertThat(rotating.liveKeys()).hasSize(1).doesNotContain(leakedKey);
    }

    @Test
    void anAcceptedMainJobFinishes() {
        onboarding.isSound().isIn("BOUND").isAtRest();
    }
}
