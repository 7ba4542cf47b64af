package dev.emm.onboarding.sandbox;

import dev.emm.onboarding.OnboardingApplication;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Runs the unchanged service on loopback with all that it needs, onboards one enterprise, and keeps serving. With the
 * first argument {@code simulator} it runs only the {@link Simulator}.
 */
public final class Sandbox {

    /** Short, so that a rehearsed fault is over in seconds. */
    private static final Map<String, String> TIMINGS = Map.of(
            "emm.google.timeout", "3s",
            "emm.work.lease", "6s",
            "emm.work.settle", "2s",
            "emm.work.key-patience", "1m",
            "emm.work.retry-min", "200ms",
            "emm.work.retry-max", "2s",
            "emm.work.poll", "200ms",
            "emm.rotation.overlap", "5s");

    private static final Map<String, String> QUIET_AND_LOCAL = Map.of(
            "server.address", "127.0.0.1",
            "management.server.address", "127.0.0.1",
            "spring.main.banner-mode", "off",
            "logging.structured.format.console", "",
            "logging.level.root", "WARN");

    private Sandbox() {}

    public static void main(String[] args) throws InterruptedException {
        if (args.length > 0 && args[0].equals("simulator")) {
            Simulator.main(Arrays.copyOfRange(args, 1, args.length));
        } else {
            Launcher.run(launcher -> start(launcher, new Arguments(List.of(args))));
        }
    }

    private static void start(Launcher launcher, Arguments arguments) {
        Map<String, String> settings = new LinkedHashMap<>(TIMINGS);
        settings.putAll(QUIET_AND_LOCAL);
        settings.put("server.port", Integer.toString(arguments.freePort("server.port", 8080)));
        settings.put("management.server.port", Integer.toString(arguments.freePort("management.server.port", 8081)));

        boolean tls = arguments.flag("sandbox.tls");
        var postgres = CompletableFuture.supplyAsync(() -> launcher.start(() -> new LocalPostgres(false)));
        var simulator = new Simulator(launcher, arguments);
        Optional<LocalCertificate> certificate = tls
                ? Optional.of(LocalCertificate.writeTo(
                        launcher.start(() -> new TempFolder("emm-tls-")).path()))
                : Optional.empty();
        certificate.map(LocalCertificate::settings).ifPresent(settings::putAll);
        System.out.println("Starting PostgreSQL, a simulated Google and the service, all on 127.0.0.1 ...");
        settings.putAll(simulator.settings());
        settings.putAll(postgres.join().newDatabase().settings());
        settings.putAll(arguments.serviceSettings());
        ConfigurableApplicationContext service = launcher.start(() -> startService(settings));

        String serviceUrl = url(tls ? "https" : "http", service, "local.server.port");
        new Tour(simulator, serviceUrl, url("http", service, "local.management.port"), certificate.orElse(null)).give();
    }

    private static ConfigurableApplicationContext startService(Map<String, String> settings) {
        var application = new SpringApplication(OnboardingApplication.class);
        // Hooks run side by side, and the service must have finished its work before its database goes.
        application.setRegisterShutdownHook(false);
        // As arguments they outrank the environment, which may name a real database or real credentials.
        return application.run(settings.entrySet().stream()
                .map(setting -> "--" + setting.getKey() + "=" + setting.getValue())
                .toArray(String[]::new));
    }

    private static String url(String scheme, ConfigurableApplicationContext service, String portProperty) {
        return scheme + "://127.0.0.1:" + service.getEnvironment().getProperty(portProperty);
    }
}
