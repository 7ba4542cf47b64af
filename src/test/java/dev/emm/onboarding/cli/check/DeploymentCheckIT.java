package dev.emm.onboarding.cli.check;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.API_DISABLED;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.CLOCK_SKEW;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.HANG;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.emm.onboarding.core.database.OtherDatabases;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import dev.emm.onboarding.startup.DryStart;
import dev.emm.onboarding.testing.Postgres;
import dev.emm.onboarding.testing.ReplicaProcess;
import dev.emm.onboarding.testing.World;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Breaks each part in turn. The parts that a test does not name must pass. */
@Tag("slow")
class DeploymentCheckIT {

    private static final String ISSUER = "spring.security.oauth2.resourceserver.jwt.issuer-uri";

    private static final String API_IS_OFF = """
            {"error": {"code": 403, "message": "words of the platform", "status": "PERMISSION_DENIED", "details": [{
              "reason": "SERVICE_DISABLED",
              "metadata": {"consumer": "projects/905500000007", "service": "iamcredentials.googleapis.com"}}]}}""";

    private static World world;

    /** For the tests that change no setting. */
    private static DryStart sound;

    @BeforeAll
    static void start() {
        world = new World(OtherDatabases.inUse(Postgres.newDatabase()));
        sound = new DryStart(arguments(), Map.of());
    }

    @AfterEach
    void repair() {
        world.google().faults().clear();
        world.google().behaviour().reset();
        MasterAccount master = sound.context().getBean(MasterAccount.class);
        master.discard(master.token().block());
    }

    @AfterAll
    static void stop() {
        sound.close();
        world.close();
    }

    @Test
    void aSoundDeploymentPassesAndNothingChanges() {
        String customer = world.unrecorded().id();
        int before = world.google().calls().all().size();

        Postgres empty = Postgres.newDatabase();

        assertThat(failures("spring.r2dbc.url=" + empty.settings().get("spring.r2dbc.url")))
                .isEmpty();

        assertThat(empty.dump()).isEmpty();
        assertThat(world.google().secretManager().secrets()).isEmpty();
        assertThat(world.google().calls().of(customer)).isEmpty();
        assertThat(world.google().calls().all().stream().skip(before).map(call -> call.method()))
                .filteredOn(method -> method.api() != Method.Api.SECRET_MANAGER)
                .containsExactly(Method.MASTER_TOKEN, Method.LIST_ENTERPRISES);
    }

    @Test
    void aPrefixThatAnotherDatabaseHasClaimedIsNamed() {
        String owner =
                world.google().secretManager().createSecret("emm-owner-emm-esa-", Map.of("emm-database", "other"));
        try {
            onlyFails("claim").contains("claimed by another database", "recover");
        } finally {
            world.google().secretManager().deleteSecret(owner);
        }
    }

    @Test
    void withoutAMirrorItSaysThatEachKeyExistsOnce() {
        assertThat(new DeploymentCheck(sound).run(result -> {}))
                .extracting(CheckResult::line)
                .anyMatch(line -> line.matches("OK +mirror .*each key exists only once.*"));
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
    void whatOnlyTheStartsBeansAndServerWouldRefuseIsNamedToo() {
        Map<String, String> failures = failures(
                "emm.google.timeout=60s",
                "server.ssl.bundle=absent",
                "emm.webhooks.console.url=http://127.0.0.1/hooks",
                "emm.webhooks.console.secrets=hunter2");

        assertThat(failures).containsOnlyKeys("settings", "webhooks");
        assertThat(failures.get("settings"))
                .contains(
                        "emm.work.lease must be longer than emm.google.timeout",
                        "SSL bundle name 'absent'",
                        "emm.webhooks.console.secrets must be");
        assertThat(failures.values()).noneMatch(line -> line.contains("hunter2"));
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
    void anIssuerWithAStraySlashAndAWrongProject() {
        Map<String, String> failures =
                failures(ISSUER + "=" + world.issuer().url() + "/", "emm.secrets.project=another");

        assertThat(failures).containsOnlyKeys("issuer", "Secret Manager");
        assertThat(failures.get("issuer")).startsWith("FAILED").contains("slash");
        assertThat(failures.get("Secret Manager"))
                .startsWith("FAILED")
                .contains("projects/another", "emm.secrets.project");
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
    void exactlyTheMissingPermissionsAreNamed() {
        world.google()
                .behaviour()
                .set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.create,secretmanager.versions.destroy");

        onlyFails("Secret Manager").contains(": secretmanager.secrets.create, secretmanager.versions.destroy. ");
    }

    @Test
    void aRoleOfTheLastReleaseLacksTheRightToListInBothProjects() {
        world.google().behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.secrets.list");

        assertThat(failures("emm.secrets.mirror-project=" + Project.MIRROR.id()))
                .containsOnlyKeys("Secret Manager", "mirror")
                .allSatisfy(
                        (part, line) -> assertThat(permissionsIn(line)).containsExactly("secretmanager.secrets.list"));
    }

    @Test
    void thePermissionsThatAreTriedAreThoseOfTheDocumentedRole() throws IOException {
        String page = Files.readString(Path.of("docs/deployment.md"));
        List<String> role = permissionsIn(
                page.substring(page.indexOf("gcloud iam roles create"), page.indexOf("gcloud projects add")));
        assertThat(Project.MAIN.role()).containsExactlyInAnyOrderElementsOf(role);
        inject(Fault.of(REFUSE, secretManagersMethods()));

        assertThat(permissionsIn(failures().get("Secret Manager")))
                .hasSize(8)
                .containsExactlyInAnyOrderElementsOf(role);
    }

    @Test
    void theMirrorIsTriedWithItsOwnDocumentedRole() throws IOException {
        String page = Files.readString(Path.of("docs/deployment.md"));
        int start = page.indexOf("gcloud iam roles create emmMirror");
        List<String> role = permissionsIn(page.substring(start, page.indexOf("gcloud projects add", start)));
        String mirror = "emm.secrets.mirror-project=" + Project.MIRROR.id();
        assertThat(Project.MIRROR.role()).containsExactlyInAnyOrderElementsOf(role);
        assertThat(failures(mirror)).isEmpty();

        inject(Fault.of(REFUSE).forEnterprise(SecretManagerEndpoint.MIRROR));

        onlyFails("mirror", mirror)
                .contains("emm.secrets.mirror-project")
                .satisfies(
                        line -> assertThat(permissionsIn(line)).hasSize(6).containsExactlyInAnyOrderElementsOf(role));
    }

    @Test
    void severalPartsThatAreUnreachableOrHangHideNoOther() throws IOException {
        String closed = closedAddress();
        inject(Fault.of(HANG, secretManagersMethods()));

        Map<String, String> failures = failures(
                "spring.r2dbc.url=r2dbc:postgresql://" + closed + "/emm",
                ISSUER + "=http://" + closed,
                "emm.google.api-url=http://" + closed,
                "emm.webhooks.console.url=http://" + closed + "/hooks?key=hunter2",
                "emm.webhooks.console.secrets=whsec_" + Base64.getEncoder().encodeToString(new byte[32]),
                "emm.google.timeout=3s");

        assertThat(failures).containsOnlyKeys("database", "issuer", "Play EMM", "Secret Manager", "webhooks");
        assertThat(failures.get("webhooks")).contains("console", "refused").doesNotContain("hunter2");
        assertThat(failures.values()).allMatch(line -> line.startsWith("FAILED"));
        assertThat(failures.get("database")).contains(closed, "refuse");
        assertThat(failures.get("Play EMM")).contains("cannot be reached", "emm.google.api-url", "proxy");
        assertThat(failures.get("Secret Manager")).contains("DEADLINE_EXCEEDED", "proxy");
    }

    @Test
    void theCommandPrintsOneLineForEachPartAndNamesTheApiThatImpersonationNeeds() throws Exception {
        HttpServer metadata = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        metadata.createContext("/", exchange -> {
            try (exchange) {
                boolean isToken = exchange.getRequestURI().getPath().endsWith("/token");
                exchange.getResponseHeaders().add("Metadata-Flavor", "Google");
                exchange.sendResponseHeaders(isToken ? 403 : 200, 0);
                exchange.getResponseBody().write((isToken ? API_IS_OFF : "{}").getBytes(UTF_8));
            }
        });
        metadata.start();
        Map<String, String> onThePlatform = Map.of(
                "GCE_METADATA_HOST",
                "127.0.0.1:" + metadata.getAddress().getPort(),
                "NO_GCE_CHECK",
                "false",
                "GOOGLE_APPLICATION_CREDENTIALS",
                "",
                "CLOUDSDK_CONFIG",
                world.folder().toString());
        List<String> command = Stream.concat(ReplicaProcess.fromClassPath().stream(), Stream.of("check"))
                .toList();
        Map<String, String> settings =
                settings("emm.secrets.project=another", "emm.google.credentials=application-default");

        try (var check = new ReplicaProcess(
                command, settings, onThePlatform, world.folder().resolve("check.log"))) {
            assertThat(check.process().waitFor()).as(check::output).isOne();
            assertThat(check.output().lines().map(line -> line.substring(0, 23).strip()))
                    .containsExactly(
                            "OK       settings",
                            "OK       database",
                            "OK       issuer",
                            "FAILED   master account",
                            "SKIPPED  Play EMM",
                            "FAILED   Secret Manager",
                            "OK       mirror",
                            "OK       webhooks",
                            "SKIPPED  claim");
            assertThat(check.output())
                    .contains("gcloud services enable iamcredentials.googleapis.com --project 905500000007")
                    .doesNotContain("words of the platform");
        } finally {
            metadata.stop(0);
        }
    }

    private static AbstractStringAssert<?> onlyFails(String part, String... overrides) {
        Map<String, String> failures = failures(overrides);
        assertThat(failures).containsOnlyKeys(part);
        return assertThat(failures.get(part)).startsWith("FAILED");
    }

    /** The line of each part that did not pass, but for the claim if it only waits for another part. */
    private static Map<String, String> failures(String... overrides) {
        List<CheckResult> results = overrides.length == 0
                ? new DeploymentCheck(sound).run(result -> {})
                : DeploymentCheck.run(arguments(overrides), Map.of(), result -> {});
        return results.stream()
                .filter(result -> !result.passed() && !result.line().startsWith("SKIPPED  claim"))
                .collect(toMap(CheckResult::part, CheckResult::line));
    }

    private static List<String> arguments(String... overrides) {
        return settings(overrides).entrySet().stream()
                .map(it -> "--" + it.getKey() + "=" + it.getValue())
                .toList();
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
