package dev.emm.onboarding.reliability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.work.WorkWatcher;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import io.r2dbc.spi.ConnectionFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.parallel.Execution;

/** A replica dies before and after every commit of every flow, and another one finishes the work. */
class CrashIT {

    private static World world;
    private static Replica victim;
    private static DyingDatabase database;

    @BeforeAll
    static void startReplicas() {
        world = new World();
        world.start("emm.work.poll=700ms");
        // Each job that dies keeps its slot to the end.
        victim = world.start(
                world.settings("emm.work.poll=1h", "emm.work.concurrency=1000"),
                context -> context.registerBean(
                        DyingDatabase.class,
                        () -> database = new DyingDatabase(context.getBean(ConnectionFactory.class)),
                        definition -> definition.setPrimary(true)));
    }

    @AfterAll
    static void stopReplicas() {
        database.bury();
        world.close();
    }

    @TestFactory
    @Execution(CONCURRENT)
    List<DynamicTest> aCrashAtAnyCommitEndsSound() {
        List<DynamicTest> cases = new ArrayList<>();
        for (Flow flow : Flow.values()) {
            int commits = Math.max(commitsOf(flow), commitsOf(flow));
            assertThat(commits).as("commits of " + flow).isGreaterThanOrEqualTo(2);
            for (int commit = 1; commit <= commits; commit++) {
                for (boolean after : List.of(false, true)) {
                    int at = commit;
                    String name = "%s: %s commit %s".formatted(flow, after ? "after" : "before", at);
                    cases.add(DynamicTest.dynamicTest(name, () -> crash(flow, at, after)));
                }
            }
        }
        return cases;
    }

    /** The victim never polls by itself. */
    @Test
    void onePollEndsAWaitForTheWorkOfAnotherReplica() {
        Customer customer = world.enrolled();
        WorkWatcher watcher = victim.bean(WorkWatcher.class);
        CompletableFuture<Enterprise> ended;
        try (var stall = customer.stallsAt(Method.SET_ACCOUNT)) {
            customer.async().provision().is(202);
            Enterprise working = victim.bean(EnterpriseRepository.class)
                    .get(new EnterpriseId(customer.id()))
                    .block();
            ended = watcher.awaitEnd(working, Duration.ofHours(1)).toFuture();
        }
        customer.awaitRest();

        assertThat(watcher.run().block()).isFalse();

        assertThat(ended).isCompletedWithValueMatching(Enterprise::isAtRest);
    }

    private static int commitsOf(Flow flow) {
        Flow.Ready ready = flow.prepare(world);
        DyingDatabase.Death never = database.die(ready.customer().id(), Integer.MAX_VALUE, false);
        ready.send(ready.customer().via(victim.api().async()));
        ready.customer().awaitRest();
        return never.commits();
    }

    private static void crash(Flow flow, int atCommit, boolean after) {
        // Now and then the other replica's poll takes the work before the victim has got that far.
        for (int attempt = 0; attempt < 10; attempt++) {
            Flow.Ready ready = flow.prepare(world);
            Customer customer = ready.customer();
            DyingDatabase.Death death = database.die(customer.id(), atCommit, after);

            var answer = Patiently.meanwhile(
                    () -> ready.send(customer.via(victim.api().async())));
            Patiently.until(
                    () -> death.hasCome() || (answer.isDone() && customer.get().at("/work") == null));

            if (death.hasCome()) {
                recover(ready, flow, atCommit == 1 && !after, answer);
                return;
            }
        }
        throw new AssertionError("the victim never reached commit " + atCommit);
    }

    private static void recover(
            Flow.Ready ready, Flow flow, boolean nothingCommitted, CompletableFuture<Response> answer) {
        Customer customer = ready.customer();
        if (customer.get().status() == 404 || !ready.isDone().test(customer.isSound())) {
            assertThat(answer)
                    .as("only a request that was never answered may be lost")
                    .isNotDone();
            assertThat(nothingCommitted || flow.isImport())
                    .as("only an import needs what died with the replica")
                    .isTrue();
            ready.send(customer);
        }
        assertThat(customer.isSound().isAtRest()).matches(ready.isDone());
    }
}
