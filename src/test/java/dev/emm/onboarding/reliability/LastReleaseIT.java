package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.calls.Method.DELETE_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.DISABLE_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.GET_SERVICE_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static dev.emm.onboarding.sandbox.google.calls.Method.TOKEN;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.load.Checkout;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A rolling upgrade, and the rollback after it: the last release's own jar, on what this build has written. That jar is
 * built from the git history, so the test fails in a copy that has none.
 */
@Tag("slow")
class LastReleaseIT {

    private static final String LAST_RELEASE = "0775c99";

    /** Where each flow's work waits when the release takes it over. */
    private static final Map<Flow, List<Method>> HALF_DONE = Map.of(
            Flow.ONBOARD, List.of(GET_SERVICE_ACCOUNT, TOKEN, SET_ACCOUNT),
            Flow.REPLACE_KEY, List.of(TOKEN),
            Flow.IMPORT_AND_BIND, List.of(SET_ACCOUNT),
            Flow.IMPORT_OVER_BOUND, List.of(SET_ACCOUNT),
            Flow.ROTATE, List.of(INSERT_KEY, DELETE_KEY),
            Flow.OFFBOARD, List.of(UNENROLL, DISABLE_VERSION));

    private final World world = new World();

    @AfterEach
    void stop() {
        world.close();
    }

    @Test
    void itServesBesideThisBuildAndFinishesItsWork() {
        Replica current = world.start("emm.secrets.mirror-project=" + Project.MIRROR.id());
        try (var process = launchRelease("release")) {
            List<Flow> flows = List.of(Flow.values());
            List<Customer> atRest = new ArrayList<>(Patiently.together(flows.size(), at -> finished(flows.get(at))));
            atRest.addAll(List.of(adoptedByTheService(), blocked()));
            Api release = process.awaitReady().api(world.issuer().tokenForEverything("console"));

            atRest.forEach(customer -> looksTheSameIn(release, customer));
            assertThat(release.get("/events?pageSize=500").each("events", "type"))
                    .contains("KEY_DESTROYED");
            bothWorkOnOneEnterprise(release);

            List<Flow.Ready> halfDone = HALF_DONE.entrySet().stream()
                    .flatMap(it -> it.getValue().stream()
                            .map(method -> stalled(it.getKey().prepare(world), method)))
                    .toList();
            Customer reenrolled = reenrolledDuringAnOutage();
            current.close();
            world.google().faults().clear();

            assertThat(halfDone)
                    .allSatisfy(it -> assertThat(
                                    it.customer().via(release).awaitRest().isAtRest())
                            .matches(it.isDone()));
            reenrolled.via(release).awaitRest().isIn("ENROLLED").isAtRest();
            assertThat(world.google().custody().breaches()).isEmpty();
            assertThat(process.output()).doesNotContain("\"level\":\"ERROR\"");
        }
    }

    @Test
    void anUpgradeClaimsThePrefixWithTheOlderRoleAndARollbackCanStillRecover() {
        world.google().behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.list");
        try (var process = launchRelease("release")) {
            Api release = process.awaitReady().api(world.issuer().tokenForEverything("console"));
            Customer before = boundBy(release);
            String pageToken = release.get("/events").at("/nextPageToken");

            try (Replica current = world.start()) {
                before.via(current.api()).accessToken().is(200);
                Customer beside = boundBy(release);
                assertThat(List.of(release, current.api()))
                        .allSatisfy(api -> assertThat(api.get("/events?pageToken=" + pageToken)
                                        .each("events", "enterpriseId"))
                                .containsOnly(before.id(), beside.id()));
            }
            boundBy(release).accessToken().is(200);
        }

        world.google().behaviour().reset();
        try (var recover = launchRelease("recover", "recover")) {
            assertThat(recover.process().onExit().join().exitValue())
                    .as(recover::output)
                    .isZero();
            assertThat(recover.output()).contains("3 untouched").doesNotContain("another prefix");
        }
    }

    private ReplicaProcess launchRelease(String log, String... command) {
        Path jar = Checkout.jarsOf(LAST_RELEASE).resolve(ProductionJar.NAME);
        List<String> line = new ArrayList<>(
                ReplicaProcess.shortLivedJava("-XX:-BytecodeVerificationRemote", "-jar", jar.toString()));
        line.addAll(List.of(command));
        return new ReplicaProcess(
                line, world.settings(), Map.of(), world.folder().resolve(log + ".log"));
    }

    private Customer boundBy(Api api) {
        Customer customer = world.unrecorded().via(api);
        Patiently.until(() -> api.put(customer.path()).status() < 300);
        customer.provision();
        customer.awaitRest().isIn("BOUND");
        return customer;
    }

    private Customer finished(Flow flow) {
        Flow.Ready ready = flow.prepare(world);
        ready.send(ready.customer());
        assertThat(ready.customer().isSound()).matches(ready.isDone());
        return ready.customer();
    }

    /** Its secret is lost, and its key has come back from the mirror. */
    private Customer adoptedByTheService() {
        Customer customer = mirrored(world.bound());
        world.google().secretManager().deleteSecretOf(customer.id());
        Patiently.until(() -> customer.accessToken().status() == 200);
        return mirrored(customer);
    }

    private Customer blocked() {
        Customer customer = world.enrolled();
        customer.suffers(Fault.Kind.REFUSE, SET_ACCOUNT);
        customer.provision().isProblem(422, "google-refused");
        return customer;
    }

    private static void looksTheSameIn(Api release, Customer customer) {
        Response ours = customer.awaitRest();
        Customer theirs = customer.via(release);
        assertThat(List.of("/state", "/serviceAccount/keyId", "/serviceAccount/secretVersion", "/work/problem/type"))
                .allSatisfy(
                        member -> assertThat(theirs.get().is(200).at(member)).isEqualTo(ours.at(member)));
        assertThat(theirs.events()).isEqualTo(customer.events());
        theirs.accessToken().is("BOUND".equals(ours.at("/state")) ? 200 : 409);
    }

    /** This build must notice each key that the release stores, though the release knows nothing of the mirror. */
    private void bothWorkOnOneEnterprise(Api release) {
        Customer customer = world.enrolled();
        customer.via(release).provision().is(201);
        mirrored(customer).rotate(true).is(201);
        String key = mirrored(customer).via(release).rotate(true).is(201).at("/serviceAccount/keyId");

        mirrored(customer).accessToken().is(200);
        assertThat(world.google().mirror().versionsOf(customer.id()))
                .last()
                .matches(copy -> copy.data().toStringUtf8().contains(key));
        assertThat(customer.liveKeys()).containsExactly(key);
    }

    private static Flow.Ready stalled(Flow.Ready ready, Method at) {
        var stall = ready.customer().stallsAt(at);
        Patiently.until(() -> ready.send(ready.customer().async()).status() == 202);
        Patiently.until(() -> stall.hits() > 0);
        return ready;
    }

    private Customer reenrolledDuringAnOutage() {
        Customer customer = world.bound();
        customer.stallsAt(TOKEN);
        String token = world.google().playEmm().newTokenRestarting(customer.id());
        String enrollment =
                Api.json("token", token, "primaryDomain", customer.atGoogle().primaryDomain());
        world.api().async().post("/enterprises", enrollment);
        assertThat(customer.get().at("/work/goal")).isEqualTo("ENROLLED");
        return customer;
    }

    private static Customer mirrored(Customer customer) {
        customer.awaitMirrored();
        return customer;
    }
}
