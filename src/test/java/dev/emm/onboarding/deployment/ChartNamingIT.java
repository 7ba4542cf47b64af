package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import org.junit.jupiter.api.Test;

/** What the objects are called, how they are labelled, and as whom the pods run. */
class ChartNamingIT {

    @Test
    void nameOverrideRenamesTheObjectsAndTheApplication() {
        Manifests release = Chart.exampleWith("nameOverride: keys");

        assertThat(release.names()).allMatch(name -> name.matches("\\w+/prod-keys(-check|-recover|-dashboard)?"));
        assertThat(release.get(Deployment.class, "prod-keys")
                        .getSpec()
                        .getSelector()
                        .getMatchLabels())
                .containsEntry("app.kubernetes.io/name", "keys");
    }

    @Test
    void fullnameOverrideRenamesTheObjectsAndEveryReferenceToThem() {
        Manifests release = Chart.exampleWith("{fullnameOverride: keys, autoscaling: {enabled: true}}");

        assertThat(release.names()).allMatch(name -> name.matches("\\w+/keys(-check|-recover|-dashboard)?"));
        assertThat(release.toString()).doesNotContain(Manifests.RELEASE_NAME);
        assertThat(release.get(HorizontalPodAutoscaler.class, "keys")
                        .getSpec()
                        .getScaleTargetRef()
                        .getName())
                .isEqualTo("keys");
        assertThat(release.get(PrometheusRule.class, "keys").toString()).contains("job=\"keys\"");
        assertThat(release.template().getMetadata().getLabels())
                .containsEntry("app.kubernetes.io/name", "emm-onboarding");
    }

    @Test
    void longNamesAreCutToWhatAServiceMayHaveAndStayApart() {
        assertThat(Chart.with("{nameOverride: %s, service: {type: NodePort}}".formatted("a".repeat(70)))
                        .names())
                .doesNotHaveDuplicates()
                .filteredOn(name -> name.startsWith("Service/"))
                .hasSize(2)
                .allMatch(name -> name.matches("Service/.{63}"));
    }

    @Test
    void commonLabelsReachEveryObjectAndPodAndNoSelector() {
        Manifests release = Chart.exampleWith("""
                commonLabels: {team: devices, release: ours, app.kubernetes.io/name: other}
                serviceMonitor: {labels: {release: prometheus}}
                autoscaling: {enabled: true}
                """);

        assertThat(release.objects())
                .allSatisfy(object -> assertThat(object.getMetadata().getLabels())
                        .containsEntry("team", "devices")
                        .containsEntry("app.kubernetes.io/name", "emm-onboarding"));
        assertThat(release.template().getMetadata().getLabels()).containsEntry("team", "devices");
        assertThat(release.get(ServiceMonitor.class).getMetadata().getLabels()).containsEntry("release", "prometheus");
        assertThat(release.get(Deployment.class).getSpec().getSelector())
                .isEqualTo(Chart.with("").get(Deployment.class).getSpec().getSelector());
    }

    @Test
    void theServiceAccountTakesANameAndAnnotationsBesideWorkloadIdentitys() {
        Manifests release = Chart.with("serviceAccount: {name: emm, annotations: {owner: devices}}");

        assertThat(release.pod().getServiceAccountName()).isEqualTo("emm");
        assertThat(release.get(ServiceAccount.class, "emm").getMetadata().getAnnotations())
                .containsOnly(
                        entry("owner", "devices"),
                        entry("iam.gke.io/gcp-service-account", "master@acme.iam.gserviceaccount.com"));
    }

    @Test
    void anExistingServiceAccountIsUsedAndNoneIsCreated() {
        Manifests release = Chart.with("serviceAccount: {create: false, name: ours}");

        assertThat(release.kinds()).doesNotContain("ServiceAccount");
        assertThat(release.pod().getServiceAccountName()).isEqualTo("ours");
        assertThat(Chart.with("serviceAccount: {create: false}").pod().getServiceAccountName())
                .isEqualTo("default");
    }
}
