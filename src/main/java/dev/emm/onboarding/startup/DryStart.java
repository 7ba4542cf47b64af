package dev.emm.onboarding.startup;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ApplicationContextFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.flyway.autoconfigure.FlywayMigrationStrategy;
import org.springframework.boot.web.context.reactive.GenericReactiveWebApplicationContext;
import org.springframework.boot.web.server.reactive.ReactiveWebServerFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Mono;

/**
 * The service's own start, up to its first effect. It reads the same settings and makes the same beans, so it meets
 * every refusal that the start would meet, and it goes on after each. It migrates nothing, binds no port and starts no
 * work. So a bean must leave its effects to a lifecycle callback or an event, and keep them out of its constructor.
 */
public final class DryStart implements AutoCloseable {

    /** A default only: {@code --logging.threshold.console=info} shows the log too. */
    public static final Map<String, Object> NO_LOG = Map.of("logging.threshold.console", "off");

    private static final String APPLICATION = "dev.emm.onboarding.OnboardingApplication";

    private final List<RuntimeException> refusals = new ArrayList<>();
    private final ConfigurableApplicationContext context;

    /** Fails only if the settings cannot be read at all. */
    public DryStart(List<String> arguments, Map<String, Object> defaults) {
        var application = new TolerantApplication();
        application.setSources(Set.of(APPLICATION));
        application.setDefaultProperties(defaults);
        application.setWebApplicationType(WebApplicationType.REACTIVE);
        application.setApplicationContextFactory(ApplicationContextFactory.of(IdleContext::new));
        application.setRegisterShutdownHook(false);
        this.context = application.run(arguments.toArray(String[]::new));
    }

    /** Asking it for a bean that could not be made fails again, for the same cause. */
    public ConfigurableApplicationContext context() {
        return context;
    }

    /** Makes every bean and the web server, and gives all that would have stopped the start. Causes can repeat. */
    public List<RuntimeException> validate() {
        ConfigurableListableBeanFactory beans = context.getBeanFactory();
        for (String name : beans.getBeanDefinitionNames()) {
            BeanDefinition definition = beans.getMergedBeanDefinition(name);
            if (definition.isSingleton() && !definition.isAbstract() && !definition.isLazyInit()) {
                attempt(() -> beans.getBean(name));
            }
        }
        // This reads the certificate. Only starting the server would bind the port.
        attempt(() -> beans.getBean(ReactiveWebServerFactory.class).getWebServer((request, response) -> Mono.empty()));
        return List.copyOf(refusals);
    }

    @Override
    public void close() {
        context.close();
    }

    private void attempt(Runnable step) {
        try {
            step.run();
        } catch (RuntimeException refusal) {
            refusals.add(refusal);
        }
    }

    private final class TolerantApplication extends SpringApplication {

        @Override
        @SuppressWarnings("unchecked") // As in the method that this replaces, each takes this kind of context.
        protected void applyInitializers(ConfigurableApplicationContext starting) {
            for (ApplicationContextInitializer<?> initializer : getInitializers()) {
                attempt(() -> ((ApplicationContextInitializer<ConfigurableApplicationContext>) initializer)
                        .initialize(starting));
            }
        }
    }

    /** Knows every bean, and makes and starts none by itself. */
    private static final class IdleContext extends GenericReactiveWebApplicationContext {

        IdleContext() {
            registerBean("noMigration", FlywayMigrationStrategy.class, () -> flyway -> {}, it -> it.setPrimary(true));
        }

        @Override
        protected void finishBeanFactoryInitialization(ConfigurableListableBeanFactory beans) {
            beans.freezeConfiguration();
        }

        @Override
        protected void finishRefresh() {}
    }
}
