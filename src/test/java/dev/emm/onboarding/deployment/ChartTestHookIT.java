package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The pod that {@code helm test} runs. */
class ChartTestHookIT {

    private static final String NAME = Manifests.RELEASE_NAME + "-check";

    private static Manifests release;
    private static Pod pod;

    @BeforeAll
    static void render(@TempDir Path chart) throws IOException {
        // This binding prints no hooks, so in a copy of the chart the annotation is spelt in a way that Helm ignores.
        Path hook = Chart.copyTo(chart).resolve("templates/tests/check.yaml");
        Files.writeString(hook, Files.readString(hook).replace("\"helm.sh/hook\"", "\"disguised/hook\""));
        release = Chart.render(chart, Files.readString(Chart.EXAMPLE), """
                proxy: {url: "http://proxy:3128"}
                privateCa: {configMapName: corporate-ca}
                sidecars: [{name: cloud-sql-proxy, image: proxy}]
                envFrom: [{secretRef: {name: extra}}]
                podLabels: {database-client: "true"}
                affinity:
                  nodeAffinity: {requiredDuringSchedulingIgnoredDuringExecution: {nodeSelectorTerms: []}}
                  podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: rack}]}
                """);
        pod = release.get(Pod.class, NAME);
    }

    @Test
    void itRunsTheCheckCommandOnceAndOnlyForATest() {
        assertThat(pod.getMetadata().getAnnotations()).containsEntry("disguised/hook", "test");
        assertThat(pod.getSpec().getRestartPolicy()).isEqualTo("Never");
        assertThat(pod.getSpec().getContainers().get(0).getArgs()).containsExactly("check");
        assertThat(Chart.with("").kinds()).doesNotContain("Pod");
    }

    @Test
    void itHasTheServicesIdentitySettingsAndSidecars() {
        assertThat(pod.getSpec())
                .usingRecursiveComparison()
                .ignoringFields(
                        "restartPolicy",
                        "terminationGracePeriodSeconds",
                        "topologySpreadConstraints",
                        "affinity.podAntiAffinity")
                .ignoringFieldsMatchingRegexes("containers\\.(args|ports|lifecycle|\\w+Probe)")
                .isEqualTo(release.pod());
        assertThat(pod.getSpec().getAffinity().getPodAntiAffinity()).isNull();
    }

    @Test
    void itHasTheServicesWaysOutAndGetsNoneOfItsTraffic() {
        var labels = pod.getMetadata().getLabels();
        var policy = release.get(NetworkPolicy.class, NAME).getSpec();

        assertThat(labels)
                .containsEntry("database-client", "true")
                .containsAllEntriesOf(policy.getPodSelector().getMatchLabels());
        assertThat(policy.getEgress())
                .isEqualTo(release.get(NetworkPolicy.class).getSpec().getEgress());
        assertThat(labels.entrySet()
                        .containsAll(release.get(Service.class)
                                .getSpec()
                                .getSelector()
                                .entrySet()))
                .isFalse();
    }
}
