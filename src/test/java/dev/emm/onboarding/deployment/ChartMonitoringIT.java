package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServicePort;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.RelabelConfig;
import io.fabric8.openshift.api.model.monitoring.v1.Rule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.json.JsonMapper;

/** What the chart hands to Prometheus and Grafana. The rules' logic is tested by promtool, in {@code helm/tests}. */
class ChartMonitoringIT {

    private static final Manifests RELEASE = Chart.exampleWith("""
            serviceMonitor: {labels: {release: prometheus}, interval: 1m}
            prometheusRule: {labels: {release: prometheus}, runbookUrl: "https://wiki.example.com/emm"}
            dashboard: {labels: {folder: devices}}
            """);

    @Test
    void theServiceMonitorScrapesTheManagementPort() {
        ServiceMonitor monitor = RELEASE.get(ServiceMonitor.class);
        Service service = RELEASE.get(Service.class);
        var endpoint = monitor.getSpec().getEndpoints().get(0);

        assertThat(monitor.getMetadata().getLabels()).containsEntry("release", "prometheus");
        assertThat(service.getMetadata().getLabels())
                .containsAllEntriesOf(monitor.getSpec().getSelector().getMatchLabels());
        assertThat(service.getSpec().getPorts())
                .filteredOn(port -> port.getName().equals(endpoint.getPort()))
                .extracting(ServicePort::getPort)
                .containsExactly(8081);
        assertThat(endpoint.getInterval()).isEqualTo("1m");
    }

    @Test
    void everyAlertWatchesThisReleaseAlone() {
        assertThat(RELEASE.get(PrometheusRule.class).getMetadata().getLabels()).containsEntry("release", "prometheus");
        assertThat(alerts())
                .flatExtracting(alert -> Series.selectedBy(alert.getExpr().getStrVal()))
                .isNotEmpty()
                .allSatisfy(series -> assertThat(series.labels())
                        .contains(
                                new Series.Label("job", "=", Manifests.RELEASE_NAME),
                                new Series.Label("namespace", "=", "emm")));
    }

    @Test
    void everyAlertLinksItsOwnSectionOfTheRunbook() {
        assertThat(alerts())
                .isNotEmpty()
                .allSatisfy(alert -> assertThat(alert.getAnnotations())
                        .containsEntry(
                                "runbook_url",
                                "https://wiki.example.com/emm#"
                                        + alert.getAlert().toLowerCase(Locale.ROOT)));
    }

    @Test
    void theDashboardIsLabelledForGrafanaAndArrivesWhole() {
        ConfigMap dashboard = RELEASE.get(ConfigMap.class, Manifests.RELEASE_NAME + "-dashboard");

        assertThat(dashboard.getMetadata().getLabels())
                .containsEntry("grafana_dashboard", "1")
                .containsEntry("folder", "devices");
        assertThat(JsonMapper.shared().readTree(dashboard.getData().get("emm-onboarding.json")))
                .isEqualTo(JsonMapper.shared().readTree(Chart.DIRECTORY.resolve("files/dashboard.json")));
    }

    @Test
    void theScrapeHasTheJobThatTheAlertsSelectAndLeavesTheEndpointLabelToWebhooks() {
        assertThat(RELEASE.get(ServiceMonitor.class)
                        .getSpec()
                        .getEndpoints()
                        .get(0)
                        .getRelabelings())
                .extracting(
                        RelabelConfig::getAction,
                        RelabelConfig::getRegex,
                        RelabelConfig::getTargetLabel,
                        RelabelConfig::getReplacement)
                .containsExactly(
                        tuple(null, null, "job", Manifests.RELEASE_NAME), tuple("labeldrop", "endpoint", null, null));
    }

    private static List<Rule> alerts() {
        return RELEASE.get(PrometheusRule.class).getSpec().getGroups().get(0).getRules();
    }
}
