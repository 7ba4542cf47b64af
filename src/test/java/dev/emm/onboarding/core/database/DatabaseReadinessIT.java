package dev.emm.onboarding.core.database;

import static dev.emm.onboarding.testing.Patiently.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.LocalPostgres;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** What callers, probes and Prometheus see of a replica whose database misbehaves. */
@ExtendWith(OutputCaptureExtension.class)
@Tag("slow")
class DatabaseReadinessIT {

    private static LocalPostgres server;
    private static Postgres postgres;
    private static DatabaseRelay frozen;
    private static DatabaseRelay relay;
    private static World world;
    private static Replica replica;

    @BeforeAll
    static void startBehindAFrozenFirstHost() throws IOException {
        server = LocalPostgres.start();
        postgres = Postgres.of(server.newDatabase());
        frozen = new DatabaseRelay(postgres);
        frozen.freeze();
        relay = new DatabaseRelay(postgres);
        world = new World(postgres);
        replica = world.start(
                "spring.r2dbc.url=r2dbc:postgresql:failover://" + frozen.host() + "," + relay.host() + relay.path(),
                "management.tracing.sampling.probability=1");
        until(() -> readiness() == 200);
        frozen.close();
    }

    @BeforeEach
    void awaitReadiness() {
        until(() -> readiness() == 200);
    }

    @AfterAll
    static void stop() throws IOException {
        world.close();
        relay.close();
        server.close();
    }

    @Test
    void aReadOnlyServerSpendsNoTokenAndIsLeftForAWritableOne(CapturedOutput log) {
        String domain = World.newDomain();
        String enrollment =
                Api.json("token", world.google().playEmm().newEnrollmentToken(domain), "primaryDomain", domain);

        // This reaches the open sessions too.
        postgres.sql("ALTER SYSTEM SET default_transaction_read_only = on");
        postgres.sql("SELECT pg_reload_conf()");
        until(() -> readiness() == 503);

        world.api().post("/enterprises", enrollment).isProblem(503, "unavailable");
        until(() -> log.getOut().contains("the server is read-only. Promote a standby"));

        // Only new sessions can write, as when a name has moved to the new primary.
        postgres.sql("BEGIN READ WRITE; ALTER ROLE postgres SET default_transaction_read_only = off; COMMIT");
        until(() -> readiness() == 200);
        world.api().post("/enterprises", enrollment).is(201);
    }

    @Test
    void aHangingServerIsCountedAsAFailedProbe() throws IOException {
        double before = failedProbes();
        relay.freeze();
        try {
            assertThat(readiness()).isEqualTo(503);
            until(() -> failedProbes() > before);
        } finally {
            relay.thaw();
            relay.resetOpenConnections();
        }
    }

    @Test
    void exemplarsAreOnlyWherePrometheus242TakesThem() {
        world.bound();

        String scrape = replica.management()
                .with("Accept", "application/openmetrics-text;version=1.0.0")
                .get("/actuator/prometheus")
                .text();

        assertThat(scrape.lines().filter(line -> line.contains(" # {")))
                .isNotEmpty()
                .allMatch(line -> line.matches("\\w+_(bucket|total)[{ ].*"));
    }

    private static int readiness() {
        return replica.management().get("/actuator/health/readiness").status();
    }

    private static double failedProbes() {
        return replica.metric("http_server_requests_seconds_count{error=\"none\",exception=\"none\",method=\"GET\","
                + "outcome=\"SERVER_ERROR\",status=\"503\",uri=\"/actuator/health");
    }
}
