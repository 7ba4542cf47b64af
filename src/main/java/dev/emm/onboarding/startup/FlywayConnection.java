package dev.emm.onboarding.startup;

import dev.emm.onboarding.core.database.DatabaseSettings;
import dev.emm.onboarding.core.database.LiteralPassword;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/** Flyway speaks JDBC. Its connection follows from {@code spring.r2dbc}, unless {@code spring.flyway} says otherwise. */
@Order(2)
class FlywayConnection implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final String URL = "spring.flyway.url";

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        ConfigurableEnvironment environment = context.getEnvironment();
        DatabaseSettings settings = DatabaseSettings.from(environment);
        if (!environment.getProperty("spring.flyway.enabled", Boolean.class, true)) {
            return;
        }
        var properties = new Properties();
        String ownUrl = environment.getProperty(URL);
        List<String> urls = ownUrl == null ? JdbcTranslation.urls(settings) : List.of(ownUrl);
        if (ownUrl == null) {
            properties.putAll(JdbcTranslation.properties(settings));
            // Without this setting, Spring Boot leaves Flyway out.
            environment
                    .getPropertySources()
                    .addLast(new MapPropertySource("flywayFromR2dbc", Map.of(URL, urls.get(0))));
        }
        properties.put("user", environment.getProperty("spring.flyway.user", settings.user()));
        properties.put(
                "password",
                LiteralPassword.of("spring.flyway.password", environment).orElseGet(settings.password()));
        var dataSource = new MigrationDataSource(urls, properties, settings.connectTimeout());
        FlywayConfigurationCustomizer customizer = flyway -> flyway.dataSource(dataSource);
        context.getBeanFactory().registerSingleton("flywayConnection", customizer);
        context.getBeanFactory().registerSingleton("schemaMigration", new SchemaMigration());
    }
}
