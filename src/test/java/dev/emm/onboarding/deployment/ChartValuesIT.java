package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.marcnuri.helm.Helm;
import com.marcnuri.helm.LintResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.config.YamlMapFactoryBean;
import org.springframework.core.io.FileSystemResource;
import org.yaml.snakeyaml.Yaml;

/** What the chart accepts as values, and how it refuses the rest. */
class ChartValuesIT {

    @Test
    void theExampleVerifiesTheDatabaseServerAndLetsTheOperatorDoAllThatTheManualAsks() {
        Map<String, String> settings = Chart.exampleWith("").settings();

        assertThat(settings.get("spring.r2dbc.url")).endsWith("sslMode=verify-full");
        assertThat(settings.entrySet())
                .filteredOn(setting -> setting.getValue().equals("system:serviceaccount:emm:operator"))
                .extracting(setting -> setting.getKey().replaceFirst("\\[.*", ""))
                .containsExactlyInAnyOrder(
                        "emm.access.read", "emm.access.write", "emm.access.token", "emm.access.admin");
    }

    @Test
    void theExamplePassesStrictLint(@TempDir Path chart) throws IOException {
        // This binding's lint takes no values file, so a copy of the chart gets the example as its defaults.
        Chart.copyTo(chart);
        var merged = new YamlMapFactoryBean();
        merged.setResources(
                new FileSystemResource(chart.resolve("values.yaml")), new FileSystemResource(Chart.EXAMPLE));
        Map<String, Object> values = merged.getObject();
        Files.writeString(chart.resolve("values.yaml"), new Yaml().dump(values));

        LintResult result = new Helm(chart).lint().strict().call();

        assertThat(result.isFailed()).as("%s", result.getMessages()).isFalse();
    }

    @Test
    void withNoValuesItNamesAllThatIsMissing() {
        assertThatThrownBy(() -> new Helm(Chart.DIRECTORY).template().call())
                .hasMessageContainingAll("repository", "url", "username", "issuer", "audiences", "project");
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            replicaCount: 3                                                | replicaCount
            image: {tags: v1}                                              | tags
            database: {password: hunter2}                                  | password
            database: {url: "r2dbc:postgresql://emm:hunter2@db/emm"}       | /database/url
            database: {url: "r2dbc:postgresql://db/emm?password=hunter2"}  | /database/url
            database: {url: "jdbc:postgresql://db/emm"}                    | /database/url
            callers: {audiences: []}                                       | /callers/audiences
            google: {workloadIdentity: null}                               | set google.workloadIdentity or google.keySecret.name
            google: {secretWritesPerMinute: 3}                             | /google/secretWritesPerMinute
            emm: {access: {admins: [root]}}                                | admins
            emm: {work: {keyPatience: 5m}}                                 | keyPatience
            emm: {work: {lease: 60}}                                       | /emm/work/lease
            emm: {google: {timeout: 1m}}                                   | /emm/google/timeout
            emm: {google: {credentials: /key.json}}                        | credentials
            emm: {secrets: {writes-per-minute: 600}}                       | writes-per-minute
            emm: {secrets: {location: a, replica-locations: [b]}}          | exclude each other
            tracing: {sampling: 10}                                        | /tracing/sampling
            resources: {limits: {memroy: 1Gi}}                             | memroy
            networkPolicy: {apiFrom: [{podSelector: {matchLabel: {a: b}}}]} | matchLabel
            autoscaling: {enabled: true, maxReplicas: 1}                   | autoscaling.maxReplicas
            database: {url: "r2dbc:postgresql://a,b/emm"}                  | /database/url
            database: {url: "r2dbc:postgresql:failover://a,/emm"}          | /database/url
            database: {url: "r2dbc:postgresql:failover://u:p@a,b/emm"}     | /database/url
            emm: {secrets: {shared-writes-per-minute: 600}}                | shared-writes-per-minute
            emm: {access: {claims: roles}}                                 | /emm/access/claims
            emm: {webhooks: {a: {url: "https://a"}}}                       | secrets
            emm: {webhooks: {a: {url: "https://a", secrets: whsec_AAAA}}}  | /emm/webhooks/a/secrets
            emm: {webhooks: {a: {url: "ftp://a", secrets: {name: a}}}}     | /emm/webhooks/a/url
            emm: {webhooks: {a.b: {url: "https://a", secrets: {name: a}}}} | a.b
            fullnameOverride: My_Service                                   | /fullnameOverride
            commonLabels: {tier: 1}                                        | /commonLabels/tier
            global: {imagePullSecrets: [{nam: a}]}                         | /global/imagePullSecrets/0
            serviceAccount: {created: false}                               | created
            service: {type: ExternalName}                                  | /service/type
            service: {port: 8081}                                          | service.port
            service: {nodePort: 30080}                                     | service.nodePort
            service: {loadBalancerSourceRanges: [10.0.0.0/8]}              | service.loadBalancerSourceRanges
            affinity: {nodeAfinity: {}}                                    | nodeAfinity
            envFrom: [{secret: {name: a}}]                                 | /envFrom/0
            initContainers: [{name: wait}]                                 | image
            podSecurityContext: {runAsUsr: 1}                              | runAsUsr
            securityContext: {fsGroup: 1}                                  | fsGroup
            tls: {secret: a}                                               | /tls
            proxy: {url: "http://user:hunter2@proxy:3128"}                 | /proxy/url
            proxy: {noProxy: [10.0.0.0/8]}                                 | /proxy/noProxy/0
            {proxy: {url: "http://p"}, extraEnv: [{name: JDK_JAVA_OPTIONS}]} | use JAVA_TOOL_OPTIONS
            privateCa: {configMapName: a, secretName: b}                   | exclude each other
            """)
    void aWrongValueIsRefusedByName(String values, String name) {
        assertThatThrownBy(() -> Chart.with(values))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining(name);
    }

    @Test
    void theseTestsNoticeAFieldThatKubernetesDoesNotHave() {
        assertThatThrownBy(() -> Chart.with("sidecars: [{name: proxy, image: proxy, ports: [{containerPrt: 1}]}]"))
                .hasMessageContaining("Unrecognized property \"containerPrt\"");
    }

    @Test
    void everyRecipeInTheManualRendersAndChangesTheRelease() throws IOException {
        Manifests example = Chart.exampleWith("");
        List<String> recipes = Pattern.compile("(?s)```yaml\n(?!volumes:)(.*?)```")
                .matcher(Files.readString(Path.of("docs/deployment.md")))
                .results()
                .map(block -> block.group(1))
                .toList();

        assertThat(recipes)
                .isNotEmpty()
                .allSatisfy(recipe -> assertThat(Chart.exampleWith(recipe)).isNotEqualTo(example));
    }

    @Test
    void theNotesGiveThisReleasesAddressItsTestAndWhatIsLeftToDo() {
        assertThat(Chart.notesWith(""))
                .contains("http://prod-emm-onboarding.emm.svc:8080", "helm test prod --namespace emm", "\"emm-esa-\"")
                .doesNotContain("annotate");
        assertThat(Chart.notesWith("""
                        {fullnameOverride: keys, tls: {secretName: tls}, service: {port: 443},
                         serviceAccount: {create: false, name: ours}, emm: {secrets: {prefix: staging-}}}
                        """)).contains("https://keys.emm.svc:443", "emm/ours", "annotate", "\"staging-\"");
    }
}
