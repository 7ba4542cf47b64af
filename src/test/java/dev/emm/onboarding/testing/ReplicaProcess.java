package dev.emm.onboarding.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.OnboardingApplication;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The service in a process of its own, with its output in a file. */
public final class ReplicaProcess implements AutoCloseable {

    private final Process process;
    private final Path log;
    private final int port;
    private final int managementPort;

    /**
     * Starts the process, without waiting for it. A port of 0 is replaced by a free one.
     *
     * @param command how to run the service, up to its settings
     */
    public ReplicaProcess(
            List<String> command, Map<String, String> settings, Map<String, String> environment, Path log) {
        Map<String, String> all = new TreeMap<>(settings);
        this.port = choosePort(all, "server.port");
        this.managementPort = choosePort(all, "management.server.port");
        this.log = log;
        var builder = new ProcessBuilder(Stream.concat(command.stream(), Replica.arguments(all).stream())
                        .toList())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
        builder.environment().put("NO_GCE_CHECK", "true");
        builder.environment().putAll(environment);
        try {
            this.process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The command that runs the service from the tests' class path. */
    public static List<String> fromClassPath() {
        return shortLivedJava(
                "-XX:-BytecodeVerificationRemote",
                "-Xmx256m",
                "-cp",
                System.getProperty("java.class.path"),
                OnboardingApplication.class.getName());
    }

    /** A JVM that spends most of its life starting. Huge pages exist on Linux alone. */
    public static List<String> shortLivedJava(String... arguments) {
        Stream<String> options = Stream.of(
                "-XX:+IgnoreUnrecognizedVMOptions",
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:MetaspaceSize=200m",
                "-XX:+UseTransparentHugePages",
                "-Xms256m");
        return java(Stream.concat(options, Stream.of(arguments)).toArray(String[]::new));
    }

    public static List<String> java(String... arguments) {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        return Stream.concat(Stream.of(java), Stream.of(arguments)).toList();
    }

    public ReplicaProcess awaitReady() {
        Patiently.until(() -> {
            assertThat(process.isAlive()).withFailMessage(this::output).isTrue();
            return isReady();
        });
        return this;
    }

    public boolean isReady() {
        try {
            return management().get("/actuator/health/readiness").status() == 200;
        } catch (UncheckedIOException notListening) {
            return false;
        }
    }

    public Api api(String token) {
        return new Api("http://127.0.0.1:" + port, token);
    }

    public Api management() {
        return new Api("http://127.0.0.1:" + managementPort, null);
    }

    public Process process() {
        return process;
    }

    public String output() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Sends SIGTERM, and waits for the end. */
    public void stop() {
        process.destroy();
        Patiently.until(() -> !process.isAlive());
    }

    /** Sends SIGKILL, and waits for the end. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private static int choosePort(Map<String, String> settings, String name) {
        return Integer.parseInt(
                settings.compute(name, (same, given) -> given == null || given.equals("0") ? freePort() : given));
    }

    private static String freePort() {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return Integer.toString(socket.getLocalPort());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
