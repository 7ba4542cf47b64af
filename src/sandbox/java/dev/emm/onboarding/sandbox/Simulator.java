package dev.emm.onboarding.sandbox;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The simulated Google and the token issuer, for a service that runs in another process. It prints the service's settings
 * as a properties file whose last line is {@value #READY}.
 */
public final class Simulator {

    public static final String READY = "# ready";

    private static final String CALLER = "sandbox-console";
    private static final int STANDARD_PORT = 8090;

    private final SimulatedGoogle google;
    private final LocalIssuer issuer;
    private final TempFolder folder;

    Simulator(Launcher launcher, Arguments arguments) {
        int port = arguments.freePort("sandbox.port", STANDARD_PORT);
        int grpcPort = arguments.freePort("sandbox.grpc-port", 0);
        int issuerPort = arguments.freePort("sandbox.issuer-port", 0);
        folder = launcher.start(() -> new TempFolder("emm-sandbox-"));
        google = launcher.start(() -> SimulatedGoogle.start(port, grpcPort));
        issuer = launcher.start(() -> LocalIssuer.start(issuerPort));
        google.offerCallerTokens(this::newCallerToken);
    }

    public static void main(String[] args) throws InterruptedException {
        Launcher.run(launcher -> runAlone(launcher, new Arguments(List.of(args))));
    }

    SimulatedGoogle google() {
        return google;
    }

    String newCallerToken() {
        return issuer.tokenForEverything(CALLER);
    }

    Map<String, String> settings() {
        var settings = new TreeMap<>(google.settings(folder.path()));
        settings.putAll(issuer.settings());
        return settings;
    }

    private static void runAlone(Launcher launcher, Arguments arguments) {
        if (!arguments.serviceSettings().isEmpty()) {
            throw new SandboxStartException("The simulator runs no service, so it has no use for "
                    + arguments.serviceSettings().keySet() + ".");
        }
        if (arguments.flag("sandbox.tls")) {
            throw new SandboxStartException("The simulator runs no service, so it has no use for --sandbox.tls.");
        }
        boolean withPostgres = arguments.flag("sandbox.postgres");
        var simulator = new Simulator(launcher, arguments);
        Map<String, String> settings = simulator.settings();
        if (withPostgres) {
            settings.putAll(
                    launcher.start(() -> new LocalPostgres(true)).newDatabase().settings());
        }
        System.out.println("# Control routes: " + simulator.google.url() + "/sandbox");
        settings.forEach((name, value) -> System.out.println(name + "=" + value.replace("\\", "\\\\")));
        System.out.println(READY);
    }
}
