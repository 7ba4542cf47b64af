package dev.emm.onboarding.testing;

import dev.emm.onboarding.OnboardingApplication;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.client.ReactorResourceFactory;

/** The unchanged service, in this JVM and under BlockHound. */
public final class Replica implements AutoCloseable {

    private final ConfigurableApplicationContext context;
    private final Api api;

    Replica(Map<String, String> settings, Consumer<GenericApplicationContext> wiring, String token) {
        context = new SpringApplicationBuilder(OnboardingApplication.class)
                .initializers((GenericApplicationContext starting) -> {
                    starting.registerBean(ReactorResourceFactory.class, Replica::ownEventLoops);
                    wiring.accept(starting);
                })
                .registerShutdownHook(false)
                .run(arguments(settings).toArray(String[]::new));
        api = new Api(url("local.server.port"), token);
    }

    public static List<String> arguments(Map<String, String> settings) {
        return settings.entrySet().stream()
                .map(it -> "--" + it.getKey() + "=" + it.getValue())
                .toList();
    }

    public Api api() {
        return api;
    }

    /** The port of probes and metrics, without a token. */
    public Api management() {
        return new Api(url("local.management.port"), null);
    }

    public String metrics() {
        return scrape().text();
    }

    /** The sum of the series whose line starts with this text. */
    public double metric(String prefix) {
        return scrape().sumOf(prefix);
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    public boolean isRunning() {
        return context.isActive() && !context.isClosed();
    }

    /** Shuts down gracefully, as on SIGTERM. */
    @Override
    public void close() {
        context.close();
    }

    private Response scrape() {
        return management().get("/actuator/prometheus");
    }

    private String url(String portProperty) {
        return "http://127.0.0.1:" + context.getEnvironment().getRequiredProperty(portProperty);
    }

    // Otherwise the first replica to stop would take the JVM's shared event loops with it.
    private static ReactorResourceFactory ownEventLoops() {
        var resources = new ReactorResourceFactory();
        resources.setUseGlobalResources(false);
        resources.setShutdownQuietPeriod(Duration.ZERO);
        return resources;
    }
}
