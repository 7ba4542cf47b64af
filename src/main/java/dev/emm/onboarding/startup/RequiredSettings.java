package dev.emm.onboarding.startup;

import dev.emm.onboarding.core.problem.InvalidSettingException;
import java.util.List;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.annotation.Order;
import org.springframework.util.StringUtils;

/** Names every missing setting at once. Each settings record checks its own values later. */
@Order(1)
class RequiredSettings implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final List<String> REQUIRED = List.of(
            "spring.r2dbc.url",
            "spring.security.oauth2.resourceserver.jwt.issuer-uri",
            "spring.security.oauth2.resourceserver.jwt.audiences",
            "emm.google.credentials",
            "emm.secrets.project");

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        Binder settings = Binder.get(context.getEnvironment());
        List<String> missing = REQUIRED.stream()
                .filter(name -> settings.bind(name, Bindable.listOf(String.class)).orElse(List.of()).stream()
                        .noneMatch(StringUtils::hasText))
                .toList();
        if (!missing.isEmpty()) {
            throw new InvalidSettingException("These settings are missing: " + String.join(", ", missing) + ".");
        }
        int port = settings.bind("server.port", Integer.class).orElse(8080);
        if (port != 0
                && port
                        == settings.bind("management.server.port", Integer.class)
                                .orElse(port)) {
            throw new InvalidSettingException(
                    "management.server.port must differ from server.port: probes and metrics need no token.");
        }
    }
}
