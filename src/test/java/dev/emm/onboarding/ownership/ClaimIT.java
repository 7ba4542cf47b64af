package dev.emm.onboarding.ownership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.work.PeriodicTask;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Breakpoint;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

/** A database that does not know the fleet never answers for it, and serves with no restart once it does. */
@Tag("slow")
class ClaimIT {

    private final World world = new World();

    @AfterEach
    void stop() {
        world.close();
    }

    @Test
    void aReplicaWhoseDatabaseIsLostAnswers503UntilRecoverHasEnded() {
        Replica replica = world.start();
        Customer customer = world.bound();

        world.database().lose();
        awaitRefusal(replica, "tables are missing");
        Breakpoint halfWay = customer.holdBefore(Method.ACCESS_VERSION);
        CompletableFuture<Recover> recover = Patiently.meanwhile(() -> Recover.run(world.settings()));
        awaitRefusal(replica, "claimed by another database");
        customer.accessToken().isProblem(503, "unavailable").saying("recover");
        halfWay.release();
        recover.join().exitsWith(0);

        awaitReady(replica);
        customer.accessToken().is(200);
    }

    @Test
    void anEmptyDatabaseFacingSecretsFromBeforeClaimsNeitherServesNorWorksUntilRecoverHasFoundThem() {
        Customer customer = boundBeforeClaims(world.google().secretManager());
        var task = new CountedTask();
        Replica replica = world.start(world.settings(), context -> context.registerBean(CountedTask.class, () -> task));
        assertThat(whyNotReady(replica)).contains("this database is new");

        Recover.run(world.settings(), "--dry-run").exitsWith(0);
        world.google()
                .behaviour()
                .set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.create,secretmanager.secrets.list");
        assertThat(Recover.run(world.settings()).exitsWith(1).err()).contains("does not claim");
        world.google().behaviour().reset();
        customer.get().isProblem(503, "unavailable");
        assertThat(world.google().secretManager().secrets()).hasSize(1);
        assertThat(task.runs).hasValue(0);

        Recover.run(world.settings()).exitsWith(0);

        awaitReady(replica);
        customer.accessToken().is(200);
        Patiently.until(() -> task.runs.get() > 0);
    }

    @Test
    void anEmptyDatabaseAndAnEmptyProjectDoNotServeWhileTheMirrorHoldsTheFleet() {
        boundBeforeClaims(world.google().mirror());

        Replica replica = world.start("emm.secrets.mirror-project=" + Project.MIRROR.id());

        assertThat(whyNotReady(replica)).contains("this database is new");
    }

    @Test
    void aDatabaseFromBeforeClaimsServesAtOnceWhateverSecretsItFinds() {
        boundBeforeClaims(world.google().secretManager());
        Flyway.configure()
                .dataSource(world.database().jdbcUrl(), null, null)
                .target("15")
                .load()
                .migrate();
        world.database().sql("INSERT INTO enterprise (id, state) VALUES ('LC0known', 'ENROLLED')");

        world.start().api().get("/enterprises/LC0known").is(200);
    }

    @Test
    void aFirstStartWithTheOlderRoleOutlastsAnOutageAndALostReply() {
        world.google().behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.list");
        world.google().faults().inject(Fault.of(Fault.Kind.LOSE_REPLY, Method.CREATE_SECRET));
        var outage = world.google()
                .faults()
                .inject(Fault.of(Fault.Kind.UNAVAILABLE, Method.GET_SECRET).untilCleared());
        Replica replica = world.start();
        assertThat(whyNotReady(replica)).contains("UNAVAILABLE");

        outage.close();

        awaitReady(replica);
    }

    /** Its secret has no mark, and there is no owner secret. */
    private Customer boundBeforeClaims(SimulatedSecretManager project) {
        Customer customer = world.unrecorded();
        IssuedKey key = world.google().playEmm().bind(customer.id(), IssuedKey.Type.GOOGLE_CREDENTIALS);
        project.addVersion(
                project.createSecret("emm-esa-" + customer.id(), Map.of("managed-by", "emm-onboarding")), key.bytes());
        return customer;
    }

    private static void awaitRefusal(Replica replica, String reason) {
        Patiently.untilAsserted(() -> assertThat(whyNotReady(replica)).contains(reason));
    }

    private static void awaitReady(Replica replica) {
        Patiently.untilAsserted(() -> readiness(replica).is(200));
    }

    private static String whyNotReady(Replica replica) {
        return readiness(replica).is(503).at("/description");
    }

    private static Response readiness(Replica replica) {
        return replica.management().get("/actuator/health/readiness");
    }

    private static final class CountedTask implements PeriodicTask {

        private final AtomicInteger runs = new AtomicInteger();

        @Override
        public Duration period() {
            return Duration.ofDays(1);
        }

        @Override
        public Mono<Boolean> run() {
            runs.incrementAndGet();
            return Mono.just(false);
        }
    }
}
