package dev.emm.onboarding.startup;

import static org.springframework.core.env.StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.springframework.boot.EnvironmentPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Kubernetes gives a pod variables for each Service of its namespace. For one named {@code server} or
 * {@code emm-webhooks}, Spring would take them for settings. They move to a source from which nothing is bound, where a
 * placeholder such as {@code ${POSTGRES_SERVICE_HOST}} still finds them.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
class ServiceLinks implements EnvironmentPostProcessor {

    /** Matches {@code NAME=value}. Spring Boot knows a pod by the API server's own links, so those stay. */
    private static final Pattern LINK = Pattern.compile("""
            (?x) (?!KUBERNETES_) \\w+ _ (?:
                SERVICE_HOST = .*
              | SERVICE_PORT (?:_\\w+)? = \\d+
              | PORT_\\d+_(?:TCP|UDP|SCTP) (?:_PROTO|_PORT|_ADDR)? = .* )""");

    /** This one is dropped: any source would give {@code SERVER_PORT} when it is asked for {@code server.port}. */
    private static final Pattern URL_AS_PORT = Pattern.compile("\\w+_PORT=(?:tcp|udp|sctp)://.*");

    @Override
    public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
        MutablePropertySources sources = environment.getPropertySources();
        if (sources.get(SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME) instanceof SystemEnvironmentPropertySource variables) {
            Map<String, Object> settings = new HashMap<>();
            Map<String, Object> links = new HashMap<>();
            variables.getSource().forEach((name, value) -> {
                String variable = name + "=" + value;
                if (!URL_AS_PORT.matcher(variable).matches()) {
                    (LINK.matcher(variable).matches() ? links : settings).put(name, value);
                }
            });
            sources.replace(variables.getName(), new SystemEnvironmentPropertySource(variables.getName(), settings));
            sources.addAfter(variables.getName(), new SystemEnvironmentPropertySource("serviceLinks", links));
        }
    }
}
