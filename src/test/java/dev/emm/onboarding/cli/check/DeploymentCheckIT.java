package dev.emm.onboarding.cli.check;

import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.CLOCK_SKEW;
import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.HANG;
import static dev.emm.onboarding.sandbox.google.faults.Fault.Kind.REFUSE;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.faults.Fault;
import dev.emm.onboarding.sandbox.google.faults.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Breaks each part in turn. The parts that a test does not name must pass. */
class DeploymentCheckIT {

    private static final String ISSUER = "spring.security.oauth2.resourceserver.jwt.issuer-uri";

    private static World world;

    @BeforeAll
    static void start() {
        world = new World();
    }

    @AfterEach
    void repair() {
        world.google().faults().clear();
        world.google().behaviour().reset();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Test
    void aSoundDeploymentPassesAndNothingChanges() {
        String customer = world.unrecorded().id();
        int before = world.google().calls().all().size();

        assertThat(failures()).isEmpty();

        assertThat(world.database().dump()).isEmpty();
        assertThat(world.google().calls().of(customer)).isEmpty();
        assertThat(world.google().calls().all().stream().skip(before).map(call -> call.method()))
                .filteredOn(method -> method.api() != Method.Api.SECRET_MANAGER)
                .containsExactly(Method.MASTER_TOKEN, Method.LIST_ENTERPRISES);
    }

    @Test
    void wrongSettingsAreAllNamed() {
        onlyFails(
                        "settings",
                        "emm.work.lease=soon",
                        "emm.rotation.overlab=1h",
                        "server.port=1",
                        "management.server.port=1")
                .contains("emm.work.lease", "emm.rotation.overlab", "management.server.port must differ");
    }

    @Test
    void aWrongWebhookSecretIsNamedAndNotQuoted() {
        onlyFails("settings", "emm.webhooks.console.url=http://127.0.0.1/hooks", "emm.webhooks.console.secrets=hunter2")
                .contains("emm.webhooks.console.secrets must be")
                .doesNotContain("hunter2");
    }

    @Test
    void aMissingSettingFailsOnlyThePartThatNeedsIt() {
        Map<String, String> failures = failures("emm.secrets.project=");

        assertThat(failures).containsOnlyKeys("settings", "Secret Manager");
        assertThat(failures.get("settings")).contains("missing: emm.secrets.project");
    }

    @Test
    void aSettingsFileThatIsNotThereIsNamed() {
        assertThat(failures("spring.config.import=file:absent.yaml").get("settings"))
                .contains("absent.yaml");
    }

    @Test
    void aReadOnlyDatabase() {
        Postgres standby = Postgres.newDatabase();
        standby.sql("ALTER DATABASE " + standby.value("SELECT current_database()")
                + " SET default_transaction_read_only = on");

        onlyFails("database", "spring.r2dbc.url=" + standby.settings().get("spring.r2dbc.url"))
                .contains("read-only");
    }

    @Test
    void aDatabaseUserThatCannotLogIn() {
        onlyFails("database", "spring.r2dbc.username=stranger", "spring.r2dbc.password=hunter2")
                .contains("spring.r2dbc.username")
                .doesNotContain("hunter2");
    }

    @Test
    void anIssuerWithAStraySlash() {
        onlyFails("issuer", ISSUER + "=" + world.issuer().url() + "/").contains("slash");
    }

    @Test
    void aMasterKeyThatCannotBeRead() {
        Map<String, String> failures = failures("emm.google.credentials=absent.json");

        assertThat(failures).containsOnlyKeys("master account", "Play EMM", "Secret Manager");
        assertThat(failures.get("master account")).startsWith("FAILED").contains("readable key file");
        assertThat(failures.get("Play EMM")).startsWith("SKIPPED").endsWith("Fix the master account first.");
    }

    @Test
    void aMasterKeyThatGoogleRejects() {
        inject(Fault.of(REFUSE, Method.MASTER_TOKEN).answering(GoogleError.DISABLED_CLIENT));
        Map<String, String> failures = failures();

        assertThat(failures).containsOnlyKeys("master account", "Play EMM");
        assertThat(failures.get("master account")).contains("disabled", "emm.google.credentials is a live key");
        assertThat(failures.get("Play EMM")).startsWith("SKIPPED");
    }

    @Test
    void aWrongClock() {
        inject(Fault.of(CLOCK_SKEW, Method.MASTER_TOKEN));

        assertThat(failures().get("master account")).contains("Check this machine's clock");
    }

    @Test
    void playEmmThatIsOff() {
        inject(Fault.of(API_DISABLED, Method.LIST_ENTERPRISES));

        onlyFails("Play EMM").contains("gcloud services enable androidenterprise.googleapis.com");
    }

    @Test
    void anAccountThatPlayEmmRefuses() {
        inject(Fault.of(REFUSE, Method.LIST_ENTERPRISES));

        onlyFails("Play EMM").contains("registered as your EMM's");
    }

    @Test
    void secretManagerThatIsOffIsNotTakenForAWrongRole() {
        inject(Fault.of(API_DISABLED, secretManagersMethods()));

        onlyFails("Secret Manager")
                .contains("gcloud services enable secretmanager.googleapis.com")
                .doesNotContain("IAM role");
    }

    @Test
    void aWrongProject() {
        onlyFails("Secret Manager", "emm.secrets.project=another").contains("projects/another", "emm.secrets.project");
    }

    @Test
    void exactlyTheMissingPermissionsAreNamed() {
        world.google()
                .behaviour()
                .set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.create,secretmanager.versions.destroy");

        onlyFails("Secret Manager").contains(": secretmanager.secrets.create, secretmanager.versions.destroy. ");
    }

    @Test
    void thePermissionsThatAreTriedAreThoseOfTheDocumentedRole() throws IOException {
        String page = Files.readString(Path.of("docs/deployment.md"));
        List<String> role = permissionsIn(
                page.substring(page.indexOf("gcloud iam roles create"), page.indexOf("gcloud projects add")));
        inject(Fault.of(REFUSE, secretManagersMethods()));

        assertThat(permissionsIn(failures().get("Secret Manager")))
                .hasSize(7)
                .containsExactlyInAnyOrderElementsOf(role);
    }

    @Test
    void severalPartsThatAreUnreachableOrHangHideNoOther() throws IOException {
        String closed = closedAddress();
        inject(Fault.of(HANG, secretManagersMethods()));

        Map<String, String> failures = failures(
                "spring.r2dbc.url=r2dbc:postgresql://" + closed + "/emm",
                ISSUER + "=http://" + closed,
                "emm.google.api-url=http://" + closed,
                "emm.google.timeout=3s");

        assertThat(failures).containsOnlyKeys("database", "issuer", "Play EMM", "Secret Manager");
        assertThat(failures.values()).allMatch(line -> line.startsWith("FAILED"));
        assertThat(failures.get("database")).contains(closed, "refuse");
        assertThat(failures.get("Play EMM")).contains("cannot be reached", "emm.google.api-url", "proxy");
        assertThat(failures.get("Secret Manager")).contains("DEADLINE_EXCEEDED", "proxy");
    }

    @Test
    void theCommandPrintsSixLinesAndNoLogAndFailsIfOnePartDoes() throws InterruptedException {
        List<String> command = Stream.concat(ReplicaProcess.fromClassPath().stream(), Stream.of("check"))
                .toList();
        Map<String, String> settings = settings("emm.secrets.project=another");

        try (var check =
                new ReplicaProcess(command, settings, Map.of(), world.folder().resolve("check.log"))) {
            assertThat(check.process().waitFor()).as(check::output).isOne();
            assertThat(check.output().lines().map(line -> line.substring(0, 23).strip()))
                    .containsExactly(
                            "OK       settings",
                            "OK       database",
                            "OK       issuer",
                            "OK       master account",
                            "OK       Play EMM",
                            "FAILED   Secret Manager");
        }
    }

    private static AbstractStringAssert<?> onlyFails(String part, String... overrides) {
        Map<String, String> failures = failures(overrides);
        assertThat(failures).containsOnlyKeys(part);
        return assertThat(failures.get(part)).startsWith("FAILED");
    }

    /** The line of each part that did not pass. */
    private static Map<String, String> failures(String... overrides) {
        List<String> arguments = settings(overrides).entrySet().stream()
                .map(it -> "--" + it.getKey() + "=" + it.getValue())
                .toList();
        return DeploymentCheck.run(arguments, Map.of(), result -> {}).stream()
                .filter(result -> !result.passed())
                .collect(toMap(CheckResult::part, CheckResult::line));
    }

    private static Map<String, String> settings(String... overrides) {
        Map<String, String> settings = world.plainSettings();
        Stream.of(overrides).map(override -> override.split("=", 2)).forEach(pair -> settings.put(pair[0], pair[1]));
        return settings;
    }

    private static void inject(Fault fault) {
        world.google().faults().inject(fault.untilCleared());
    }

    private static Method[] secretManagersMethods() {
        return Arrays.stream(Method.values())
                .filter(method -> method.api() == Method.Api.SECRET_MANAGER)
                .toArray(Method[]::new);
    }

    private static List<String> permissionsIn(String text) {
        return Pattern.compile("secretmanager\\.\\w+\\.\\w+")
                .matcher(text)
                .results()
                .map(found -> found.group())
                .toList();
    }

    private static String closedAddress() throws IOException {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return "127.0.0.1:" + socket.getLocalPort();
        }
    }
}
