package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.LocalObjectReference;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The chart as a dependency of a parent chart. */
class SubchartIT {

    @TempDir
    static Path parent;

    @BeforeAll
    static void writeTheParent() throws IOException {
        Chart.copyTo(parent.resolve("charts/emm-onboarding"));
        Files.writeString(parent.resolve("values.yaml"), "emm-onboarding:\n" + Chart.REQUIRED.indent(2));
        Files.writeString(parent.resolve("Chart.yaml"), """
                apiVersion: v2
                name: platform
                version: 1.0.0
                dependencies: [{name: emm-onboarding, version: "*", condition: emm-onboarding.enabled}]
                """);
    }

    @Test
    void theParentsConditionTurnsItOnAndOff() {
        assertThat(Chart.render(parent, "emm-onboarding: {enabled: true}").names())
                .isEqualTo(Chart.with("").names());
        assertThat(Chart.render(parent, "emm-onboarding: {enabled: false}").names())
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            registry.example.com/devices/emm, mirror.example.com/devices/emm
            registry:5000/emm,                mirror.example.com/emm
            devices/emm,                      mirror.example.com/devices/emm
            """)
    void theGlobalRegistryReplacesTheImagesOwn(String repository, String mirrored) {
        Manifests release = Chart.render(parent, """
                global: {imageRegistry: mirror.example.com, storageClass: of-another-chart}
                emm-onboarding: {image: {repository: "%s", tag: v2}}
                """.formatted(repository));

        assertThat(release.container().getImage()).isEqualTo(mirrored + ":v2");
    }

    @Test
    void globalPullSecretsInEitherFormJoinTheImagesOwn() {
        Manifests release = Chart.render(parent, """
                global: {imagePullSecrets: [mirror, {name: shared}]}
                emm-onboarding: {image: {pullSecrets: [shared, own]}}
                """);

        assertThat(release.pod().getImagePullSecrets())
                .extracting(LocalObjectReference::getName)
                .containsExactly("mirror", "shared", "own");
    }

    @Test
    void theUserIdCanBeLeftToOpenShiftThroughTheParent() {
        Manifests release = Chart.render(parent, "emm-onboarding: {podSecurityContext: {runAsUser: null}}");

        assertThat(release.pod().getSecurityContext().getRunAsUser()).isNull();
    }
}
