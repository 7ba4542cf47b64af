package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import org.junit.jupiter.api.Test;

/** {@code callers.cluster}. .ci/cluster runs the jar on these settings, against a real API server. */
class ChartClusterIssuerIT {

    private static final String CLUSTER = "callers: {cluster: true, issuer: 'https://api.corp.example'}\n";

    private static final Manifests RELEASE = Chart.with(CLUSTER + "proxy: {url: 'http://proxy:3128'}");

    @Test
    void theServiceAloneGetsATokenForTheApiServerAndTheClustersCa() {
        var sources = RELEASE.pod().getVolumes().stream()
                .filter(volume -> volume.getName().equals("cluster"))
                .flatMap(volume -> volume.getProjected().getSources().stream())
                .toList();

        assertThat(sources.get(0).getServiceAccountToken().getAudience()).isNull();
        assertThat(sources.get(1).getConfigMap().getName()).isEqualTo("kube-root-ca.crt");
        assertThat(RELEASE.container().getVolumeMounts())
                .extracting(VolumeMount::getMountPath)
                .contains("/etc/emm-onboarding/cluster");
        assertThat(RELEASE.container().getEnv())
                .contains(
                        new EnvVar("EMM_ACCESS_ISSUER_TOKEN_FILE", "/etc/emm-onboarding/cluster/token", null),
                        new EnvVar("EMM_ACCESS_ISSUER_CA_FILE", "/etc/emm-onboarding/cluster/ca.crt", null));
        assertThat(RELEASE.pod().getAutomountServiceAccountToken()).isFalse();
    }

    @Test
    void anOldPodThatRestartsDuringTheUpgradeFindsNoSettingThatItWouldRefuse() {
        assertThat(RELEASE.settings().keySet()).noneMatch(name -> name.startsWith("emm.access."));
    }

    @Test
    void neitherThePolicyNorTheProxyStandsBeforeTheApiServer() {
        assertThat(RELEASE.get(NetworkPolicy.class).getSpec().getEgress().get(0).getPorts())
                .extracting(port -> port.getPort().getIntVal())
                .contains(443, 6443);
        assertThat(RELEASE.systemProperties().get("http.nonProxyHosts")).contains("|api.corp.example|");
    }

    @Test
    void aValueThatItWouldOverrideIsRefused() {
        assertThatThrownBy(() -> Chart.with(CLUSTER + "emm: {access: {issuer-ca-file: /ca.crt}}"))
                .hasMessageContaining("callers.cluster sets");
    }

    @Test
    void theNotesNameItWhereItIsMissing() {
        assertThat(Chart.notesWith("callers: {issuer: 'https://kubernetes.default.svc'}"))
                .contains("callers.cluster=true");
    }
}
