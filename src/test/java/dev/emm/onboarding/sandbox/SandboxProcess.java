package dev.emm.onboarding.sandbox;

import static org.awaitility.Awaitility.await;

import dev.emm.onboarding.testing.ReplicaProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The sandbox in a JVM of its own, with a temporary directory that nothing else uses. */
final class SandboxProcess implements AutoCloseable {

    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Path output;
    private final Path temp;
    private final Process process;

    SandboxProcess(Path directory, String... args) throws IOException {
        output = directory.resolve("output.txt");
        temp = Files.createDirectory(directory.resolve("tmp"));
        List<String> command = new ArrayList<>(ReplicaProcess.shortLivedJava(
                "-XX:-BytecodeVerificationRemote", "-Djava.io.tmpdir=" + temp, Sandbox.class.getName()));
        command.addAll(List.of(args));
        var builder = new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
        builder.environment().put("CLASSPATH", classPathWithoutTests());
        process = builder.start();
    }

    /** All that it has printed, once that holds this text or the process has ended. */
    String awaitOutput(String text) throws IOException {
        await().atMost(PATIENCE).until(() -> !process.isAlive() || output().contains(text));
        return output();
    }

    String output() throws IOException {
        return Files.readString(output);
    }

    int awaitExit() {
        await().atMost(PATIENCE).until(() -> !process.isAlive());
        return process.exitValue();
    }

    /** PostgreSQL detaches from its parent, so it is found by the file in which it keeps its id. */
    ProcessHandle postgres() throws IOException {
        try (Stream<Path> files = Files.find(temp, 3, (file, attributes) -> file.endsWith("postmaster.pid"))) {
            String id = Files.readAllLines(files.findFirst().orElseThrow()).get(0);
            return ProcessHandle.of(Long.parseLong(id)).orElseThrow();
        }
    }

    Path temp() {
        return temp;
    }

    /** Sends SIGTERM, and waits for the end. */
    @Override
    public void close() {
        process.destroy();
        awaitExit();
    }

    /** The tests' own settings and components must not help it along. */
    private static String classPathWithoutTests() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .filter(entry -> !entry.endsWith("test-classes"))
                .collect(Collectors.joining(File.pathSeparator));
    }
}
