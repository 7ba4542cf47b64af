package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyPeer;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicySpec;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Who reaches the pods, and what the pods reach. */
class ChartNetworkPolicyIT {

    @Test
    void theApiAdmitsItsOwnNamespaceAndTheMetricsAdmitMonitoring() {
        NetworkPolicySpec policy = policy("");

        assertThat(policy.getPolicyTypes()).containsExactly("Ingress", "Egress");
        assertThat(policy.getIngress())
                .extracting(rule -> rule.getPorts().get(0).getPort().getStrVal())
                .containsExactly("http", "management");
        assertThat(policy.getIngress().get(0).getFrom())
                .containsExactly(new NetworkPolicyPeer(null, null, new LabelSelector()));
        assertThat(policy.getIngress()
                        .get(1)
                        .getFrom()
                        .get(0)
                        .getNamespaceSelector()
                        .getMatchLabels())
                .containsEntry("kubernetes.io/metadata.name", "monitoring");
    }

    @Test
    void anEmptyListOfPeersAdmitsNobody() {
        assertThat(policy("networkPolicy: {apiFrom: [], metricsFrom: []}").getIngress())
                .isNullOrEmpty();
    }

    @Test
    void egressIsOpenToDnsHttpsAndPostgresqlOnly() {
        assertThat(openPorts(policy(""))).containsExactly(53, 443, 5432);
    }

    @Test
    void egressFollowsTheAddressesInTheValues() {
        assertThat(openPorts(policy("""
                        database: {url: "r2dbc:postgresql://pooler:6432/emm?sslMode=require"}
                        callers: {jwkSetUri: "https://keys.example.com:8443/jwks"}
                        tracing: {endpoint: "http://otel:4318/v1/traces"}
                        networkPolicy: {extraEgress: [{ports: [{port: 3307}]}]}
                        """))).containsExactly(53, 443, 6432, 8443, 4318, 3307);
    }

    @Test
    void egressReachesThePodsBehindAServiceAndTheNotesSayWhenThatNeedsAValue() {
        String webhook = "emm: {webhooks: {console: {url: 'http://hooks.console.svc/', secrets: {name: hooks}}}}\n";

        assertThat(openPorts(policy(webhook + "networkPolicy: {targetPorts: [8080]}")))
                .contains(80, 8080);
        assertThat(Chart.notesWith(webhook))
                .contains("ports of postgres, hooks.console.svc.", "networkPolicy.targetPorts");
        assertThat(Chart.notesWith("database: {url: 'r2dbc:postgresql://db.example.com/emm'}"))
                .doesNotContain("targetPorts");
    }

    @Test
    void theMetadataServerIsOpenOnlyForWorkloadIdentity() {
        assertThat(policy("").getEgress())
                .flatExtracting(rule -> rule.getTo())
                .extracting(peer -> peer.getIpBlock().getCidr())
                .containsExactly("169.254.169.254/32", "169.254.169.252/32");
        assertThat(policy("google: {workloadIdentity: null, keySecret: {name: master}}")
                        .getEgress())
                .flatExtracting(rule -> rule.getTo())
                .isEmpty();
    }

    @Test
    void itCanBeLeftOut() {
        assertThat(Chart.with("networkPolicy: {enabled: false}").kinds()).doesNotContain("NetworkPolicy");
    }

    @Test
    void egressReachesEveryHostOfAFailoverUrlTheProxyAndTheWebhooks() {
        assertThat(openPorts(policy("""
                        database: {url: "r2dbcs:postgresql:failover://a:5433,[fd00::1],c:5434/emm?targetServerType=primary"}
                        proxy: {url: "http://proxy:3128"}
                        emm:
                          webhooks:
                            billing: {url: "http://billing/hooks?from=http://a:1", secrets: {name: hooks}}
                            console: {url: "https://console:9443/hooks", secrets: {name: hooks}}
                        """))).containsExactly(53, 443, 5433, 5432, 5434, 3128, 80, 9443);
    }

    private static NetworkPolicySpec policy(String values) {
        return Chart.with(values).get(NetworkPolicy.class).getSpec();
    }

    private static List<Integer> openPorts(NetworkPolicySpec policy) {
        return policy.getEgress().stream()
                .filter(rule -> rule.getTo().isEmpty())
                .flatMap(rule -> rule.getPorts().stream())
                .map(port -> port.getPort().getIntVal())
                .distinct()
                .toList();
    }
}
