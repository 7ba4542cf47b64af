package dev.emm.onboarding.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerPort;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The pods that the chart runs. */
class ChartWorkloadIT {

    private static final String PROXY = "sidecars: [{name: cloud-sql-proxy, image: proxy, args: [acme:eu:emm]}]";

    private static final Manifests DEFAULT = Chart.with("");

    @Test
    void theDefaultInstallNeedsNoOperatorAndCreatesNoSecret() {
        assertThat(DEFAULT.kinds())
                .containsOnly(
                        "ConfigMap",
                        "CronJob",
                        "Deployment",
                        "NetworkPolicy",
                        "PodDisruptionBudget",
                        "Service",
                        "ServiceAccount");
    }

    @Test
    void twoReplicasSpreadOutAndLeaveOneAtATime() {
        var deployment = DEFAULT.get(Deployment.class).getSpec();

        assertThat(deployment.getReplicas()).isEqualTo(2);
        assertThat(deployment
                        .getStrategy()
                        .getRollingUpdate()
                        .getMaxUnavailable()
                        .getIntVal())
                .isZero();
        assertThat(DEFAULT.get(PodDisruptionBudget.class)
                        .getSpec()
                        .getMaxUnavailable()
                        .getIntVal())
                .isOne();
        assertThat(DEFAULT.pod().getTopologySpreadConstraints())
                .extracting(TopologySpreadConstraint::getTopologyKey)
                .containsExactly("kubernetes.io/hostname", "topology.kubernetes.io/zone");
    }

    @Test
    void everySelectorFindsThePodsWhateverLabelsAreAdded() {
        Manifests release = Chart.with("podLabels: {team: devices, app.kubernetes.io/name: other}");

        assertThat(List.of(
                        release.get(Deployment.class).getSpec().getSelector().getMatchLabels(),
                        release.get(Service.class).getSpec().getSelector(),
                        release.get(PodDisruptionBudget.class)
                                .getSpec()
                                .getSelector()
                                .getMatchLabels(),
                        release.get(NetworkPolicy.class)
                                .getSpec()
                                .getPodSelector()
                                .getMatchLabels(),
                        release.pod()
                                .getTopologySpreadConstraints()
                                .get(0)
                                .getLabelSelector()
                                .getMatchLabels()))
                .allSatisfy(
                        selector -> assertThat(release.template().getMetadata().getLabels())
                                .containsAllEntriesOf(selector)
                                .containsEntry("team", "devices")
                                .hasSize(selector.size() + 1));
    }

    @Test
    void theServiceAndTheProbesNameTheContainersPorts() {
        Container container = DEFAULT.container();

        assertThat(container.getPorts())
                .extracting(ContainerPort::getName, ContainerPort::getContainerPort)
                .containsExactly(tuple("http", 8080), tuple("management", 8081));
        assertThat(DEFAULT.get(Service.class).getSpec().getPorts())
                .extracting(port -> port.getTargetPort().getStrVal())
                .containsExactly("http", "management");
        assertThat(List.of(container.getStartupProbe(), container.getLivenessProbe(), container.getReadinessProbe()))
                .extracting(probe -> probe.getHttpGet().getPort().getStrVal()
                        + probe.getHttpGet().getPath())
                .containsExactly(
                        "management/actuator/health/liveness",
                        "management/actuator/health/liveness",
                        "management/actuator/health/readiness");
    }

    @Test
    void readinessIsProbedMoreOftenThanLivenessAndWaitsForTheAnswer() {
        // EmmDatabaseUnreachable needs more than half of all probes to get 503, and the service takes up to 2 s for it.
        Container container = DEFAULT.container();

        assertThat(container.getLivenessProbe().getPeriodSeconds())
                .as("Kubernetes' default of 10 s")
                .isNull();
        assertThat(container.getReadinessProbe().getPeriodSeconds()).isLessThan(10);
        assertThat(container.getReadinessProbe().getTimeoutSeconds()).isGreaterThan(3);
    }

    @Test
    void thePodAndItsSidecarsMeetTheRestrictedLevel() {
        Manifests release = Chart.with(PROXY);
        var pod = release.pod();

        assertThat(pod.getSecurityContext().getRunAsNonRoot()).isTrue();
        assertThat(pod.getSecurityContext().getRunAsUser()).isPositive();
        assertThat(pod.getSecurityContext().getSeccompProfile().getType()).isEqualTo("RuntimeDefault");
        assertThat(pod.getAutomountServiceAccountToken()).isFalse();
        assertThat(List.of(release.container(), pod.getInitContainers().get(0)))
                .extracting(Container::getSecurityContext)
                .allSatisfy(security -> {
                    assertThat(security.getAllowPrivilegeEscalation()).isFalse();
                    assertThat(security.getReadOnlyRootFilesystem()).isTrue();
                    assertThat(security.getCapabilities().getDrop()).containsExactly("ALL");
                });
    }

    @Test
    void aSidecarOutlivesTheService() {
        assertThat(Chart.with(PROXY).pod().getInitContainers())
                .extracting(Container::getName, Container::getRestartPolicy, Container::getArgs)
                .containsExactly(tuple("cloud-sql-proxy", "Always", List.of("acme:eu:emm")));
    }

    @Test
    void theGracePeriodFollowsGooglesTimeout() {
        assertThat(DEFAULT.pod().getTerminationGracePeriodSeconds()).isEqualTo(90);
        assertThat(Chart.with("emm: {google: {timeout: 45s}}").pod().getTerminationGracePeriodSeconds())
                .isEqualTo(120);
    }

    @Test
    void aChangeOfSettingsRollsThePodsAndNoOtherChangeDoes() {
        assertThat(Chart.with("emm: {access: {read: [auditor]}}").template()).isNotEqualTo(DEFAULT.template());
        assertThat(Chart.with("dashboard: {enabled: true}").template()).isEqualTo(DEFAULT.template());
    }

    @Test
    void theAutoscalerTakesOverTheReplicaCount() {
        Manifests release =
                Chart.with("{replicas: 3, autoscaling: {enabled: true, maxReplicas: 5, cpuUtilization: 60}}");
        var autoscaler = release.get(HorizontalPodAutoscaler.class).getSpec();
        var cpu = autoscaler.getMetrics().get(0).getContainerResource();

        assertThat(release.get(Deployment.class).getSpec().getReplicas()).isNull();
        assertThat(autoscaler.getScaleTargetRef().getName()).isEqualTo(Manifests.RELEASE_NAME);
        assertThat(autoscaler.getMinReplicas()).isEqualTo(3);
        assertThat(autoscaler.getMaxReplicas()).isEqualTo(5);
        assertThat(cpu.getContainer()).isEqualTo(release.container().getName());
        assertThat(cpu.getTarget().getAverageUtilization()).isEqualTo(60);
    }

    @Test
    void workloadIdentityMountsNoKey() {
        assertThat(DEFAULT.pod().getServiceAccountName()).isEqualTo(Manifests.RELEASE_NAME);
        assertThat(DEFAULT.get(ServiceAccount.class).getMetadata().getAnnotations())
                .containsExactly(entry("iam.gke.io/gcp-service-account", "master@acme.iam.gserviceaccount.com"));
        assertThat(DEFAULT.settings()).containsEntry("emm.google.credentials", "application-default");
        assertThat(DEFAULT.pod().getVolumes()).extracting(Volume::getSecret).containsOnlyNulls();
    }

    @Test
    void credentialsAreFilesFromExistingSecrets() {
        Manifests release = Chart.with("""
                google: {workloadIdentity: null, keySecret: {name: master, key: msa.json}}
                database: {passwordSecret: {name: postgres, key: pw}}
                """);

        assertThat(release.pod().getVolumes())
                .filteredOn(volume -> volume.getSecret() != null)
                .extracting(v -> v.getSecret().getSecretName() + "/"
                        + v.getSecret().getItems().get(0).getKey())
                .containsExactly("postgres/pw", "master/msa.json");
        assertThat(release.settings()).containsEntry("emm.google.credentials", "/etc/emm-onboarding/google/key.json");
        assertThat(release.get(ServiceAccount.class).getMetadata().getAnnotations())
                .isEmpty();
    }

    @Test
    void tracesAreExportedOnlyToAGivenEndpoint() {
        assertThat(DEFAULT.settings().keySet()).noneMatch(name -> name.startsWith("management."));
        assertThat(Chart.with("tracing: {endpoint: 'http://otel:4318/v1/traces', sampling: 0.5}")
                        .settings())
                .containsEntry("management.opentelemetry.tracing.export.otlp.endpoint", "http://otel:4318/v1/traces")
                .containsEntry("management.tracing.sampling.probability", "0.5");
    }

    @Test
    void theImageIsTheChartsVersionUnlessATagIsGiven() {
        Manifests pinned = Chart.with("image: {tag: '2.0', pullPolicy: Always, pullSecrets: [registry]}");

        assertThat(DEFAULT.container().getImage())
                .isEqualTo("registry.example.com/emm-onboarding:"
                        + DEFAULT.get(Deployment.class)
                                .getMetadata()
                                .getLabels()
                                .get("app.kubernetes.io/version"));
        assertThat(pinned.container().getImage()).isEqualTo("registry.example.com/emm-onboarding:2.0");
        assertThat(pinned.container().getImagePullPolicy()).isEqualTo("Always");
        assertThat(pinned.pod().getImagePullSecrets()).containsExactly(new LocalObjectReference("registry"));
    }

    @Test
    void theOperatorsAdditionsReachThePod() {
        Manifests release = Chart.with("""
                resources: {limits: {memory: 1Gi}}
                extraEnv: [{name: LOGGING_LEVEL_ROOT, value: warn}]
                extraVolumes: [{name: ca, configMap: {name: database-ca}}]
                extraVolumeMounts: [{name: ca, mountPath: /etc/ca}]
                podAnnotations: {owner: devices}
                nodeSelector: {pool: private}
                tolerations: [{key: private, operator: Exists}]
                """);

        assertThat(release.container().getResources().getLimits()).containsEntry("memory", new Quantity("1Gi"));
        assertThat(release.container().getEnv()).contains(new EnvVar("LOGGING_LEVEL_ROOT", "warn", null));
        assertThat(release.pod().getVolumes()).extracting(Volume::getName).containsExactly("tmp", "settings", "ca");
        assertThat(release.container().getVolumeMounts())
                .extracting(VolumeMount::getName)
                .containsExactly("tmp", "settings", "ca");
        assertThat(release.template().getMetadata().getAnnotations()).containsEntry("owner", "devices");
        assertThat(release.pod().getNodeSelector()).containsExactly(entry("pool", "private"));
        assertThat(release.pod().getTolerations())
                .extracting(Toleration::getKey)
                .containsExactly("private");
    }

    @Test
    void schedulingFollowsAffinityAndPriority() {
        var pod = Chart.with("""
                        priorityClassName: critical
                        affinity:
                          podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: rack}]}
                        """).pod();

        assertThat(pod.getPriorityClassName()).isEqualTo("critical");
        assertThat(pod.getAffinity().getPodAntiAffinity().getRequiredDuringSchedulingIgnoredDuringExecution())
                .extracting(term -> term.getTopologyKey())
                .containsExactly("rack");
    }

    @Test
    void theEnvironmentTakesWholeSecretsAndConfigMaps() {
        assertThat(Chart.with("envFrom: [{secretRef: {name: extra}, prefix: EMM_}]")
                        .container()
                        .getEnvFrom())
                .extracting(source -> source.getPrefix() + source.getSecretRef().getName())
                .containsExactly("EMM_extra");
    }

    @Test
    void anInitContainerIsHardenedAndRunsOnceAfterTheSidecarsHaveStarted() {
        assertThat(Chart.with(PROXY + "\ninitContainers: [{name: wait, image: tools}]")
                        .pod()
                        .getInitContainers())
                .extracting(
                        Container::getName,
                        Container::getRestartPolicy,
                        container -> container.getSecurityContext().getReadOnlyRootFilesystem())
                .containsExactly(tuple("cloud-sql-proxy", "Always", true), tuple("wait", null, true));
    }

    @Test
    void theIdsCanBeLeftToOpenShiftAndTheHardeningStays() {
        var security = Chart.with("podSecurityContext: {runAsUser: null, runAsGroup: null, fsGroup: null}")
                .pod()
                .getSecurityContext();

        assertThat(security)
                .hasAllNullFieldsOrPropertiesExcept(
                        "runAsNonRoot", "seccompProfile", "supplementalGroups", "sysctls", "additionalProperties");
        assertThat(security.getRunAsNonRoot()).isTrue();
    }

    @Test
    void aSecurityContextChangesOnlyWhatItNames() {
        Manifests release = Chart.with("""
                podSecurityContext: {runAsUser: 1000680000}
                securityContext: {readOnlyRootFilesystem: false}
                """);

        assertThat(release.pod().getSecurityContext().getRunAsUser()).isEqualTo(1_000_680_000);
        assertThat(release.pod().getSecurityContext().getFsGroup()).isEqualTo(65_532);
        assertThat(release.container().getSecurityContext().getReadOnlyRootFilesystem())
                .isFalse();
        assertThat(release.container().getSecurityContext().getAllowPrivilegeEscalation())
                .isFalse();
    }
}
