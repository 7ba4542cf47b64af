package dev.emm.onboarding.sandbox;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A command line of {@code --name=value} pairs. Names under {@code sandbox.} are ours; the rest are the service's. */
final class Arguments {

    private static final String OWN = "sandbox.";
    private static final List<String> OWN_NAMES =
            List.of("sandbox.port", "sandbox.grpc-port", "sandbox.issuer-port", "sandbox.postgres", "sandbox.tls");

    private final Map<String, String> values = new LinkedHashMap<>();

    Arguments(List<String> args) {
        for (String arg : args) {
            if (!arg.matches("(?s)--[^=]+=.*")) {
                throw new SandboxStartException("Cannot read the argument '" + arg + "': write it as --name=value.");
            }
            String[] pair = arg.substring(2).split("=", 2);
            if (pair[0].startsWith(OWN) && !OWN_NAMES.contains(pair[0])) {
                throw new SandboxStartException(
                        "There is no option --" + pair[0] + ". The sandbox's own are " + OWN_NAMES + ".");
            }
            values.put(pair[0], pair[1]);
        }
    }

    /** The port that this option names, once it has been found free; 0 stands for any. */
    int freePort(String name, int standard) {
        String text = values.getOrDefault(name, Integer.toString(standard));
        if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > 65_535) {
            throw new SandboxStartException("--" + name + " must be a port from 0 to 65535.");
        }
        int port = Integer.parseInt(text);
        // Finding out now spares the wait for PostgreSQL, and a page of stack traces after it.
        try (var probe = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return port == 0 ? 0 : probe.getLocalPort();
        } catch (IOException e) {
            throw new SandboxStartException(
                    "Port " + port + " is taken. Free it, or choose another with --" + name + "=PORT.");
        }
    }

    boolean flag(String name) {
        String text = values.getOrDefault(name, "false");
        if (!text.matches("true|false")) {
            throw new SandboxStartException("--" + name + " must be true or false.");
        }
        return Boolean.parseBoolean(text);
    }

    Map<String, String> serviceSettings() {
        var settings = new LinkedHashMap<>(values);
        settings.keySet().removeIf(name -> name.startsWith(OWN));
        return settings;
    }
}
