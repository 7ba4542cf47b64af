package dev.emm.onboarding.webhooks;

import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.boot.context.properties.source.UnboundElementsSourceFilter;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/**
 * The endpoints under {@code emm.webhooks}. This is not a {@code @ConfigurationProperties} class, because Spring Boot
 * prints the value of a setting that it cannot bind, and these values are secret.
 */
@Component
class WebhookSettings {

    static final String PREFIX = "emm.webhooks";

    private final List<WebhookEndpoint> endpoints;

    WebhookSettings(Environment environment) {
        Map<String, EndpointSettings> named = bind(environment);
        this.endpoints = named.entrySet().stream()
                .filter(entry -> !isAlias(entry.getKey(), named.keySet()))
                .map(entry -> entry.getValue().toEndpoint(entry.getKey()))
                .toList();
    }

    List<WebhookEndpoint> endpoints() {
        return endpoints;
    }

    private static Map<String, EndpointSettings> bind(Environment environment) {
        var strict = new NoUnboundElementsBindHandler(BindHandler.DEFAULT, new UnboundElementsSourceFilter());
        try {
            return Binder.get(environment)
                    .bind(PREFIX, Bindable.mapOf(String.class, EndpointSettings.class), strict)
                    .orElseGet(Map::of);
        } catch (BindException e) {
            throw new InvalidSettingException(
                    "Cannot read %s. An endpoint has the settings %s.<name>.url, .secrets and .types."
                            .formatted(culprits(e), PREFIX));
        }
    }

    private static String culprits(BindException failure) {
        return failure.getCause() instanceof UnboundConfigurationPropertiesException unknown
                ? unknown.getUnboundProperties().stream()
                        .map(it -> it.getName().toString())
                        .collect(joining(", "))
                : failure.getName().toString();
    }

    // EMM_WEBHOOKS_MYCONSOLE_SECRETS belongs to my-console, but Spring also binds it as an endpoint of its own.
    private static boolean isAlias(String name, Set<String> names) {
        return names.stream()
                .anyMatch(other -> !other.equals(name) && other.replace("-", "").equals(name));
    }
}
