package dev.emm.onboarding.deployment;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Values that were written for chart 0.1.0, held against what that chart rendered for them. */
class ChartUpgradeIT {

    private static final Path RELEASED = Path.of("src/test/resources/chart-0.1.0");

    private static String values;
    private static Manifests before;
    private static Manifests after;

    @BeforeAll
    static void render() throws IOException {
        values = Files.readString(RELEASED.resolve("values.yaml"));
        before = Manifests.parse(Files.readString(RELEASED.resolve("manifests.yaml")));
        after = Chart.render(Chart.DIRECTORY, values);
    }

    @Test
    void everyObjectKeepsItsNameAndItsLabels() {
        assertThat(before.objects())
                .hasSize(10)
                .allSatisfy(old -> assertThat(
                                after.get(old.getClass(), old.getMetadata().getName())
                                        .getMetadata())
                        .usingRecursiveComparison()
                        .ignoringFields("labels.app.kubernetes.io/version")
                        .isEqualTo(old.getMetadata()));
    }

    @Test
    void whatSelectsOrExposesThePodsIsUnchanged() {
        assertThat(List.of(
                        HorizontalPodAutoscaler.class,
                        NetworkPolicy.class,
                        PodDisruptionBudget.class,
                        Service.class,
                        ServiceAccount.class))
                .allSatisfy(kind -> assertThat(after.get(kind))
                        .usingRecursiveComparison()
                        // The type was left to Kubernetes' default, and is now written.
                        .ignoringFields("metadata", "spec.type")
                        .isEqualTo(before.get(kind)));
        assertThat(after.get(Service.class).getSpec().getType()).isEqualTo("ClusterIP");
    }

    @Test
    void theDeploymentKeepsItsSelectorAndAllThatTheOperatorAskedFor() {
        assertThat(after.get(Deployment.class).getSpec())
                .usingRecursiveComparison()
                .ignoringCollectionOrder()
                .ignoringFieldsMatchingRegexes(
                        ".*checksum/settings", ".*containers\\.(env|image|readinessProbe.timeoutSeconds)")
                .isEqualTo(before.get(Deployment.class).getSpec());
        assertThat(after.container().getEnv()).containsAll(before.container().getEnv());
    }

    @Test
    void anOldPodThatRestartsDuringTheUpgradeFindsNoSettingThatItWouldRefuse() {
        var expected = new HashMap<>(before.settings());
        expected.put("emm.secrets.writes-per-minute", "1200");

        assertThat(after.settings()).isEqualTo(expected);
    }

    @Test
    void reuseValuesGivesTheSameRelease(@TempDir Path chart) throws IOException {
        // With that flag, Helm puts the old chart's defaults in place of the new one's.
        Files.copy(RELEASED.resolve("defaults.yaml"), Chart.copyTo(chart).resolve("values.yaml"), REPLACE_EXISTING);

        assertThat(Chart.render(chart, values)).isEqualTo(after);
    }
}
