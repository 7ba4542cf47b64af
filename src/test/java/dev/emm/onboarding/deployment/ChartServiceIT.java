package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServicePort;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import org.junit.jupiter.api.Test;

/** How the pods are exposed. */
class ChartServiceIT {

    @Test
    void theServiceTakesAPortLabelsAndAnnotations() {
        Service service = Chart.with("service: {port: 80, labels: {tier: api}, annotations: {owner: devices}}")
                .get(Service.class);

        assertThat(service.getSpec().getType()).isEqualTo("ClusterIP");
        assertThat(service.getSpec().getPorts())
                .extracting(ServicePort::getPort)
                .containsExactly(80, 8081);
        assertThat(service.getMetadata().getLabels()).containsEntry("tier", "api");
        assertThat(service.getMetadata().getAnnotations()).containsEntry("owner", "devices");
    }

    @Test
    void aLoadBalancerExposesTheApiAndLeavesTheMetricsInside() {
        Manifests release = Chart.exampleWith(
                "service: {type: LoadBalancer, nodePort: 30080, loadBalancerSourceRanges: [10.0.0.0/8]}");
        var api = release.get(Service.class).getSpec();
        Service metrics = release.get(Service.class, Manifests.RELEASE_NAME + "-metrics");

        assertThat(api.getType()).isEqualTo("LoadBalancer");
        assertThat(api.getLoadBalancerSourceRanges()).containsExactly("10.0.0.0/8");
        assertThat(api.getPorts())
                .extracting(ServicePort::getName, ServicePort::getNodePort)
                .containsExactly(tuple("http", 30080));
        assertThat(metrics.getSpec().getType()).isNull();
        assertThat(metrics.getSpec().getSelector()).isEqualTo(api.getSelector());
        assertThat(metrics.getSpec().getPorts())
                .extracting(ServicePort::getName)
                .containsExactly("management");
        assertThat(metrics.getMetadata().getLabels())
                .containsAllEntriesOf(release.get(ServiceMonitor.class)
                        .getSpec()
                        .getSelector()
                        .getMatchLabels());
    }

    @Test
    void aGatewayCanTellThatTheApiServesTls() {
        assertThat(Chart.with("tls: {secretName: emm-tls}")
                        .get(Service.class)
                        .getSpec()
                        .getPorts())
                .extracting(ServicePort::getName, ServicePort::getAppProtocol)
                .containsExactly(tuple("http", "https"), tuple("management", null));
    }
}
