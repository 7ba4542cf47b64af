package dev.emm.onboarding.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.autoscaling.v2.HorizontalPodAutoscaler;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.openshift.api.model.monitoring.v1.PrometheusRule;
import io.fabric8.openshift.api.model.monitoring.v1.ServiceMonitor;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.core.io.ByteArrayResource;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.cfg.MapperConfig;
import tools.jackson.databind.introspect.Annotated;
import tools.jackson.databind.introspect.JacksonAnnotationIntrospector;
import tools.jackson.databind.json.JsonMapper;

/** Rendered manifests. Parsing fails on any kind, version or field that Kubernetes' models do not have. */
record Manifests(List<HasMetadata> objects) {

    static final String RELEASE_NAME = "prod-emm-onboarding";

    private static final Map<String, Class<? extends HasMetadata>> MODELS = Stream.<Class<? extends HasMetadata>>of(
                    ConfigMap.class,
                    CronJob.class,
                    Deployment.class,
                    HorizontalPodAutoscaler.class,
                    NetworkPolicy.class,
                    io.fabric8.kubernetes.api.model.Pod.class,
                    PodDisruptionBudget.class,
                    PrometheusRule.class,
                    Service.class,
                    ServiceAccount.class,
                    ServiceMonitor.class)
            .collect(toMap(model -> HasMetadata.getApiVersion(model) + "/" + HasMetadata.getKind(model), m -> m));

    private static final JsonMapper STRICT = JsonMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
            .annotationIntrospector(new JacksonAnnotationIntrospector() {
                // The models would otherwise collect unknown fields in silence.
                @Override
                public Boolean hasAnySetter(MapperConfig<?> config, Annotated member) {
                    return false;
                }
            })
            .build();

    static Manifests parse(String manifests) {
        var options = new LoaderOptions();
        options.setAllowDuplicateKeys(false);
        return new Manifests(
                StreamSupport.stream(new Yaml(options).loadAll(manifests).spliterator(), false)
                        .filter(Objects::nonNull)
                        .map(document -> toModel((Map<?, ?>) document))
                        .toList());
    }

    private static HasMetadata toModel(Map<?, ?> document) {
        String type = document.get("apiVersion") + "/" + document.get("kind");
        return STRICT.convertValue(document, Objects.requireNonNull(MODELS.get(type), type));
    }

    List<String> kinds() {
        return objects.stream().map(HasMetadata::getKind).toList();
    }

    <T extends HasMetadata> T get(Class<T> kind) {
        return get(kind, RELEASE_NAME);
    }

    <T extends HasMetadata> T get(Class<T> kind, String name) {
        return objects.stream()
                .filter(object -> kind.isInstance(object)
                        && object.getMetadata().getName().equals(name))
                .map(kind::cast)
                .findFirst()
                .orElseThrow(() -> new AssertionError("No " + kind.getSimpleName() + " " + name + " in " + kinds()));
    }

    <T extends HasMetadata> List<T> all(Class<T> kind) {
        return objects.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    /** Each object as {@code Kind/name}. */
    List<String> names() {
        return objects.stream()
                .map(object -> object.getKind() + "/" + object.getMetadata().getName())
                .toList();
    }

    PodTemplateSpec template() {
        return all(Deployment.class).get(0).getSpec().getTemplate();
    }

    PodSpec pod() {
        return template().getSpec();
    }

    Container container() {
        return pod().getContainers().get(0);
    }

    /** The JVM's system properties, as the container's environment sets them. */
    Map<String, String> systemProperties() {
        return container().getEnv().stream()
                .filter(variable -> variable.getName().equals("JDK_JAVA_OPTIONS"))
                .flatMap(variable -> Stream.of(variable.getValue().split(" ", -1)))
                .map(option -> option.replaceFirst("^-D", "").split("=", 2))
                .collect(toMap(pair -> pair[0], pair -> pair[1]));
    }

    /** The settings file as Spring reads it, with every value as text. */
    Map<String, String> settings() {
        var yaml = new YamlPropertiesFactoryBean();
        yaml.setResources(new ByteArrayResource(
                get(ConfigMap.class).getData().get("application.yaml").getBytes(UTF_8)));
        Properties properties = yaml.getObject();
        return properties.keySet().stream().map(String::valueOf).collect(toMap(name -> name, properties::getProperty));
    }
}
