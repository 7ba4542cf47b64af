package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.context.properties.bind.DataObjectPropertyName.toDashedForm;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.emm.onboarding.OnboardingApplication;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import tools.jackson.databind.json.JsonMapper;

/** How values become the service's settings. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "A pod's mounts are made of symbolic links")
class ChartSettingsIT {

    @Test
    void theSchemaOffersEverySettingThatTheChartDoesNotDerive() {
        Stream<String> offered = JsonMapper.shared()
                .readTree(Chart.DIRECTORY.resolve("values.schema.json"))
                .at("/properties/emm/properties")
                .propertyStream()
                .flatMap(group -> group.getValue().path("properties").propertyNames().stream()
                        .map(name -> "emm." + group.getKey() + "." + name));
        Stream<String> derived = Stream.of(
                "emm.google.credentials", "emm.secrets.writes-per-minute", "emm.secrets.shared-writes-per-minute");

        assertThat(Stream.concat(offered, derived))
                .containsExactlyInAnyOrderElementsOf(new ClassFileImporter()
                                .withImportOption(new ImportOption.DoNotIncludeTests())
                                .importPackagesOf(OnboardingApplication.class)
                                .stream()
                                .filter(type -> type.isAnnotatedWith(ConfigurationProperties.class))
                                .map(JavaClass::reflect)
                                .flatMap(ChartSettingsIT::settingsOf)
                                .filter(name -> name.startsWith("emm."))
                                .toList());
    }

    @Test
    void springReadsThePasswordFromItsSecretAndListsInTheirOrder(@TempDir Path root) throws IOException {
        Manifests release = Chart.with("""
                database: {passwordSecret: {name: postgres}}
                callers: {jwkSetUri: "https://keys.example.com/jwks"}
                emm:
                  access: {read: ["104729104729104729104"]}
                  secrets: {replica-locations: [us-west1, europe-west1], kms-key: [west, east]}
                """);
        Environment environment =
                new Pod(release, Map.of("postgres", Map.of("password", "it's: #secret\n")), root).asSpringSeesIt();

        Binder settings = Binder.get(environment);
        assertThat(environment.getProperty("spring.r2dbc.password")).isEqualTo("it's: #secret");
        assertThat(environment.getProperty("spring.security.oauth2.resourceserver.jwt.jwk-set-uri"))
                .isEqualTo("https://keys.example.com/jwks");
        assertThat(settings.bind("emm.access.read", String[].class).get()).containsExactly("104729104729104729104");
        assertThat(settings.bind("emm.secrets.replica-locations", String[].class)
                        .get())
                .containsExactly("us-west1", "europe-west1");
        assertThat(settings.bind("emm.secrets.kms-key", String[].class).get()).containsExactly("west", "east");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            replicas: 7                                  | 600
            autoscaling: {enabled: true, maxReplicas: 6} | 600
            google: {secretWritesPerMinute: 6000000}     | 6000000
            """)
    void theReplicasShareTheWholeWriteQuotaAndOneMayUseItAll(String values, int quota, @TempDir Path root)
            throws IOException {
        Binder settings = Binder.get(new Pod(Chart.with(values), Map.of(), root).asSpringSeesIt());

        assertThat(settings.bind("emm.secrets.shared-writes-per-minute", Integer.class)
                        .get())
                .isEqualTo(quota);
        assertThat(settings.bind("emm.secrets.writes-per-minute", Integer.class).get())
                .isEqualTo(quota);
    }

    @Test
    void eachWebhookGetsItsSecretsFromItsOwnKubernetesSecret(@TempDir Path root) throws IOException {
        Manifests release = Chart.with("""
                database: {passwordSecret: {name: postgres}}
                emm:
                  webhooks:
                    console: {url: "https://console/hooks", secrets: {name: console}, types: [BOUND, UNENROLLED]}
                    audit-log: {url: "http://audit/hooks", secrets: {name: audit, key: emm}}
                """);
        var secrets = Map.of(
                "postgres", Map.of("password", "password"),
                "console", Map.of("secrets", "whsec_new,whsec_old\n"),
                "audit", Map.of("emm", "whsec_audit"));

        Binder settings = Binder.get(new Pod(release, secrets, root).asSpringSeesIt());

        assertThat(settings.bind("emm.webhooks.console.secrets", String[].class).get())
                .containsExactly("whsec_new", "whsec_old");
        assertThat(settings.bind("emm.webhooks.console.types", String[].class).get())
                .containsExactly("BOUND", "UNENROLLED");
        assertThat(settings.bind("emm.webhooks.audit-log.secrets", String[].class)
                        .get())
                .containsExactly("whsec_audit");
        assertThat(release.settings()).containsEntry("emm.webhooks.audit-log.url", "http://audit/hooks");
        assertThat(release.settings().keySet())
                .noneMatch(name -> name.contains("webhooks") && name.contains("secrets"));
    }

    @Test
    void settingsOfAccessWorkAndEventsPassUnderTheirOwnNames() {
        assertThat(Chart.with("""
                        emm:
                          access: {claims: [realm_access.roles], key-refresh: 1m}
                          work: {stall-after: 1h}
                          events: {token-retention: 30d}
                        """).settings())
                .containsEntry("emm.access.claims[0]", "realm_access.roles")
                .containsEntry("emm.access.key-refresh", "1m")
                .containsEntry("emm.work.stall-after", "1h")
                .containsEntry("emm.events.token-retention", "30d");
    }

    @Test
    void theProxyIsTheJvmsAndNeverStandsBeforeThePlatform() {
        assertThat(Chart.with("").systemProperties()).isEmpty();
        assertThat(Chart.with("proxy: {url: 'http://proxy.example.com:3128/', noProxy: [.corp.example, '10.*', idp]}")
                        .systemProperties())
                .isEqualTo(
                        Map.of(
                                "http.proxyHost", "proxy.example.com",
                                "http.proxyPort", "3128",
                                "https.proxyHost", "proxy.example.com",
                                "https.proxyPort", "3128",
                                "http.nonProxyHosts",
                                        "localhost|127.*|[::1]|metadata.google.internal|169.254.169.254|*.corp.example|10.*|idp"));
        assertThat(Chart.with("proxy: {url: 'http://proxy'}").systemProperties())
                .containsEntry("https.proxyPort", "80")
                .hasEntrySatisfying(
                        "http.nonProxyHosts", hosts -> assertThat(hosts).endsWith("|*.svc|*.cluster.local"));
    }

    private static Stream<String> settingsOf(Class<?> type) {
        String prefix = type.getAnnotation(ConfigurationProperties.class).value();
        return Stream.of(type.getRecordComponents()).map(member -> prefix + "." + toDashedForm(member.getName()));
    }
}
