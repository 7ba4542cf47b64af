package dev.emm.onboarding.cli.check;

import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.secretmanager.PermissionProbe;
import dev.emm.onboarding.core.http.WebClientFactory;
import dev.emm.onboarding.core.problem.InvalidSettingException;
import dev.emm.onboarding.core.web.security.IssuerKeys;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.boot.ApplicationContextFactory;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.LifecycleProcessor;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.DefaultLifecycleProcessor;

/**
 * The service's settings and outbound clients, and nothing else: no server, no migration and no background work. Each
 * bean is made when it is first asked for, so a wrong setting fails only the parts that need it.
 */
final class CheckApplication extends SpringApplication {

    private final List<InvalidSettingException> refusals = new ArrayList<>();

    CheckApplication() {
        super(Clients.class);
        setWebApplicationType(WebApplicationType.NONE);
        setApplicationContextFactory(ApplicationContextFactory.of(AnnotationConfigApplicationContext::new));
        setRegisterShutdownHook(false);
        addInitializers(
                context -> context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()));
    }

    /** What would have stopped the service's start before any bean existed. */
    List<InvalidSettingException> refusals() {
        return refusals;
    }

    @Override
    @SuppressWarnings("unchecked") // As in the method that this replaces, each initializer takes this kind of context.
    protected void applyInitializers(ConfigurableApplicationContext context) {
        for (ApplicationContextInitializer<?> initializer : getInitializers()) {
            try {
                ((ApplicationContextInitializer<ConfigurableApplicationContext>) initializer).initialize(context);
            } catch (InvalidSettingException e) {
                refusals.add(e);
            }
        }
    }

    // With no @Configuration, the service's own component scan passes it by.
    @ComponentScan(basePackageClasses = {GoogleSettings.class, WebClientFactory.class, IssuerKeys.class})
    @ComponentScan(basePackages = "dev.emm.onboarding.webhooks", resourcePattern = "*Settings.class")
    @ConfigurationPropertiesScan("dev.emm.onboarding")
    @Import(PermissionProbe.class)
    static class Clients {

        @Bean
        MeterRegistry meterRegistry() {
            return new SimpleMeterRegistry();
        }

        @Bean
        ObservationRegistry observationRegistry() {
            return ObservationRegistry.NOOP;
        }

        /** Starts nothing. */
        @Bean
        LifecycleProcessor lifecycleProcessor() {
            return new DefaultLifecycleProcessor() {
                @Override
                protected Map<String, Lifecycle> getLifecycleBeans() {
                    return Map.of();
                }
            };
        }
    }
}
