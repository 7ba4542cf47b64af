package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The pods of the commands: that of {@code helm test}, and that of the CronJob for {@code recover}. */
class ChartCommandsIT {

    private static Manifests release;
    private static Pod pod;
    private static CronJob recover;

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
        pod = release.get(Pod.class, Manifests.RELEASE_NAME + "-check");
        recover = release.get(CronJob.class, Manifests.RELEASE_NAME + "-recover");
    }

    @Test
    void itRunsTheCheckCommandOnceAndOnlyForATest() {
        assertThat(pod.getMetadata().getAnnotations()).containsEntry("disguised/hook", "test");
        assertThat(pod.getSpec().getRestartPolicy()).isEqualTo("Never");
        assertThat(pod.getSpec().getContainers().get(0).getArgs()).containsExactly("check");
        assertThat(Chart.with("").kinds()).doesNotContain("Pod");
    }

    @Test
    void recoverRunsOnlyWhenAskedForAndIsNotRepeated() {
        assertThat(recover.getSpec().getSuspend()).isTrue();
        assertThat(recover.getSpec().getJobTemplate().getSpec().getBackoffLimit())
                .isZero();
        assertThat(podOf("recover").getSpec().getRestartPolicy()).isEqualTo("Never");
        assertThat(podOf("recover").getSpec().getContainers().get(0).getArgs()).containsExactly("recover");
    }

    @Test
    void aLongNameIsCutToWhatACronJobMayHave() {
        assertThat(Chart.with("fullnameOverride: " + "n".repeat(63)).names())
                .contains("CronJob/" + "n".repeat(44) + "-recover");
    }

    @ParameterizedTest
    @ValueSource(strings = {"check", "recover"})
    void itHasTheServicesIdentitySettingsAndSidecars(String command) {
        assertThat(podOf(command).getSpec())
                .usingRecursiveComparison()
                .ignoringFields(
                        "restartPolicy",
                        "terminationGracePeriodSeconds",
                        "topologySpreadConstraints",
                        "affinity.podAntiAffinity")
                .ignoringFieldsMatchingRegexes("containers\\.(args|ports|lifecycle|\\w+Probe)")
                .isEqualTo(release.pod());
        assertThat(podOf(command).getSpec().getAffinity().getPodAntiAffinity()).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"check", "recover"})
    void itHasTheServicesWaysOutAndGetsNoneOfItsTraffic(String command) {
        var labels = podOf(command).getMetadata().getLabels();
        var policy = release.get(NetworkPolicy.class, Manifests.RELEASE_NAME + "-" + command)
                .getSpec();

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

    private static PodTemplateSpec podOf(String command) {
        return command.equals("check")
                ? new PodTemplateSpec(pod.getMetadata(), pod.getSpec())
                : recover.getSpec().getJobTemplate().getSpec().getTemplate();
    }
}
