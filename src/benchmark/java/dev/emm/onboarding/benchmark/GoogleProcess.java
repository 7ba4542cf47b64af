package dev.emm.onboarding.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.load.Children;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Both ends of the pipe to the simulator's process. Each call of {@link Google} is a line of JSON, as is its result. */
public final class GoogleProcess {

    /** For a simulator that serves many rows, and is warm when they are measured. */
    static final String ALL_COMPILERS = "-XX:TieredStopAtLevel=4";

    /** For one that serves a single row. The optimising compiler would take a seventh of the machine from the service. */
    static final String QUICK_COMPILER = "-XX:TieredStopAtLevel=1";

    private static final JsonMapper JSON = JsonMapper.shared();
    private static final Duration LONGEST_CALL = Duration.ofMinutes(10);

    private record Command(String method, List<JsonNode> arguments) {}

    private final PrintStream commands;
    private final BufferedReader results;
    private final Path log;

    private GoogleProcess(Process process, Path log) {
        this.commands = new PrintStream(process.getOutputStream(), true, UTF_8);
        this.results = process.inputReader(UTF_8);
        this.log = log;
    }

    /** The simulator's end. It takes a folder for the master key, and lasts until its input ends. */
    public static void main(String[] args) {
        PrintStream results = System.out;
        System.setOut(System.err);
        Tool.run(() -> {
            var google = new LocalGoogle(Path.of(args[0]));
            var commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            String line;
            while ((line = commands.readLine()) != null) {
                results.println(JSON.writeValueAsString(obey(google, JSON.readValue(line, Command.class))));
            }
            return true;
        });
    }

    static Google start(Path folder, String compilers) {
        folder.toFile().mkdirs();
        Path log = folder.resolve("simulator.log");
        List<String> command = ReplicaProcess.java(
                "-Xmx2g",
                compilers,
                "-XX:+UseParallelGC",
                "-cp",
                System.getProperty("java.class.path"),
                GoogleProcess.class.getName(),
                folder.toString());
        var pipe = new GoogleProcess(Children.start(new ProcessBuilder(command).redirectError(log.toFile())), log);
        return (Google) Proxy.newProxyInstance(
                Google.class.getClassLoader(),
                new Class<?>[] {Google.class},
                (proxy, method, arguments) -> pipe.call(method, arguments == null ? new Object[0] : arguments));
    }

    private synchronized Object call(Method method, Object[] arguments)
            throws InterruptedException, ExecutionException, TimeoutException {
        List<JsonNode> values =
                Stream.of(arguments).<JsonNode>map(JSON::valueToTree).toList();
        commands.println(JSON.writeValueAsString(new Command(method.getName(), values)));
        String line = CompletableFuture.supplyAsync(this::nextResult, task -> new Thread(task).start())
                .get(LONGEST_CALL.toSeconds(), TimeUnit.SECONDS);
        if (line == null) {
            throw new IllegalStateException("The simulator has ended. See " + log);
        }
        return JSON.readValue(line, JSON.constructType(method.getGenericReturnType()));
    }

    private String nextResult() {
        try {
            return results.readLine();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Object obey(Google google, Command command) throws ReflectiveOperationException {
        Method method = Stream.of(Google.class.getMethods())
                .filter(it -> it.getName().equals(command.method()))
                .findFirst()
                .orElseThrow();
        Type[] types = method.getGenericParameterTypes();
        return method.invoke(
                google,
                IntStream.range(0, types.length)
                        .mapToObj(i -> JSON.treeToValue(command.arguments().get(i), JSON.constructType(types[i])))
                        .toArray());
    }
}
