package dev.emm.onboarding.startup;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.cloud.CloudPlatform;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.StandardEnvironment;

class ServiceLinksTest {

    @ParameterizedTest
    @CsvSource({
        "EMM_WEBHOOKS, emm.webhooks",
        "EMM_WEBHOOKS_CONSOLE, emm.webhooks",
        "SERVER, server",
        "MANAGEMENT_SERVER, management",
        "LOGGING_LEVEL, logging.level",
        "SPRING_R2DBC_PROPERTIES, spring.r2dbc.properties"
    })
    void aServicesLinksAreNoSettings(String service, String prefix) {
        Binder settings = Binder.get(inPod(linksOf(service)));

        assertThat(settings.bind(prefix, Bindable.mapOf(String.class, String.class))
                        .orElse(Map.of()))
                .isEmpty();
        assertThat(settings.bind(prefix + ".port", String.class).isBound()).isFalse();
    }

    @Test
    void settingsBesideThemStay() {
        Map<String, Object> variables = linksOf("SERVER");
        variables.putAll(Map.of("SERVER_PORT", "9090", "EMM_WEBHOOKS_SERVICE_PORT_URL", "https://console.example"));

        Binder settings = Binder.get(inPod(variables));

        assertThat(settings.bind("server.port", Integer.class).get()).isEqualTo(9090);
        assertThat(settings.bind("emm.webhooks", Bindable.mapOf(String.class, String.class))
                        .get())
                .containsOnlyKeys("service.port.url");
    }

    @Test
    void placeholdersStillFindThemAndSpringStillKnowsAPod() {
        Map<String, Object> variables = linksOf("EMM_DB");
        variables.putAll(linksOf("KUBERNETES"));

        StandardEnvironment environment = inPod(variables);

        assertThat(environment.resolvePlaceholders("${EMM_DB_SERVICE_HOST}:${emm.db.service.port}"))
                .isEqualTo("10.0.0.7:80");
        assertThat(CloudPlatform.getActive(environment)).isEqualTo(CloudPlatform.KUBERNETES);
    }

    /** All that the kubelet sets for a Service with one named port. */
    private static Map<String, Object> linksOf(String service) {
        return new HashMap<>(Map.of(
                service + "_SERVICE_HOST", "10.0.0.7",
                service + "_SERVICE_PORT", "80",
                service + "_SERVICE_PORT_HTTP_WEB", "80",
                service + "_PORT", "tcp://10.0.0.7:80",
                service + "_PORT_80_TCP", "tcp://10.0.0.7:80",
                service + "_PORT_80_TCP_PROTO", "tcp",
                service + "_PORT_80_TCP_PORT", "80",
                service + "_PORT_80_TCP_ADDR", "10.0.0.7"));
    }

    private static StandardEnvironment inPod(Map<String, Object> variables) {
        var environment = new StandardEnvironment() {
            @Override
            public Map<String, Object> getSystemEnvironment() {
                return variables;
            }
        };
        new ServiceLinks().postProcessEnvironment(environment, new SpringApplication());
        return environment;
    }
}
