package dev.emm.onboarding.deployment;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A deprecated property that the project sets can keep an operator from using its successor. */
class DeprecatedSettingsIT {

    private static Set<ConfigurationPropertyName> deprecated;

    @BeforeAll
    static void readSpringBootsMetadata() throws IOException {
        List<JsonNode> properties = new ArrayList<>();
        for (Resource metadata : new PathMatchingResourcePatternResolver()
                .getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
            JsonMapper.shared()
                    .readTree(metadata.getContentAsByteArray())
                    .path("properties")
                    .forEach(properties::add);
        }
        deprecated = properties.stream()
                .filter(property -> property.has("deprecation"))
                .map(property -> nameOf(property.get("name").asString()))
                .collect(toSet());
        assertThat(deprecated).contains(nameOf("server.forward-headers-strategy"));
    }

    @Test
    void theServiceSetsNone() {
        var yaml = new YamlPropertiesFactoryBean();
        yaml.setResources(new ClassPathResource("application.yaml"));

        assertNoneIsDeprecated(yaml.getObject().keySet().stream().map(String::valueOf));
    }

    @Test
    void theChartSetsNone() {
        Manifests release = Chart.exampleWith("""
                tls: {secretName: certificate}
                """);

        assertNoneIsDeprecated(release.settings().keySet().stream());
        assertNoneIsDeprecated(
                release.container().getEnv().stream().map(it -> it.getName().replace('_', '.')));
    }

    private static void assertNoneIsDeprecated(Stream<String> names) {
        assertThat(names.map(DeprecatedSettingsIT::nameOf))
                .isNotEmpty()
                .filteredOn(name -> deprecated.stream().anyMatch(old -> old.equals(name) || old.isAncestorOf(name)))
                .isEmpty();
    }

    private static ConfigurationPropertyName nameOf(String text) {
        return ConfigurationPropertyName.adapt(text, '.');
    }
}
