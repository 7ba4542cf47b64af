package dev.emm.onboarding.load;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** The processes that a tool has started. Each is ended when the tool exits, also on a failure or Ctrl-C. */
public final class Children {

    private static final List<Process> STARTED = new ArrayList<>();
    private static final Set<Process> FROZEN = ConcurrentHashMap.newKeySet();
    private static boolean exiting;

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(Children::endAll, "end-children"));
    }

    private Children() {}

    /** Starting and noting are one step, so that no child slips past an exit. */
    public static synchronized <T> T start(Supplier<T> starter, Function<T, Process> process) {
        if (exiting) {
            throw new IllegalStateException("The tool is exiting");
        }
        T child = starter.get();
        STARTED.add(process.apply(child));
        return child;
    }

    public static Process start(ProcessBuilder command) {
        command.environment().put("NO_GCE_CHECK", "true");
        return start(() -> launch(command), Function.identity());
    }

    public static void run(List<String> command, Path log) {
        run(new ProcessBuilder(command), log);
    }

    /** Runs a command, which must succeed within ten minutes. */
    public static void run(ProcessBuilder command, Path log) {
        var output = ProcessBuilder.Redirect.appendTo(log.toFile());
        if (exitOf(start(command.redirectErrorStream(true).redirectOutput(output))) != 0) {
            throw new IllegalStateException(command.command().get(0) + " failed. See " + log);
        }
    }

    public static synchronized void freeze(Process child) {
        FROZEN.add(child);
        signal("STOP", child);
    }

    public static synchronized void thaw(Process child) {
        if (FROZEN.remove(child)) {
            signal("CONT", child);
        }
    }

    private static void signal(String name, Process child) {
        var kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + child.pid());
        if (child.isAlive() && exitOf(launch(kill)) != 0 && child.isAlive()) {
            throw new IllegalStateException("Could not send SIG" + name + " to " + child.pid());
        }
    }

    private static synchronized void endAll() {
        exiting = true;
        try {
            STARTED.forEach(Children::thaw);
        } finally {
            for (Process child : STARTED) {
                // The JVM that trains an AOT cache has a child of its own.
                if (child.isAlive()) {
                    child.descendants().forEach(ProcessHandle::destroyForcibly);
                }
                child.destroyForcibly();
            }
        }
    }

    private static int exitOf(Process process) {
        return process.onExit().orTimeout(10, TimeUnit.MINUTES).join().exitValue();
    }

    private static Process launch(ProcessBuilder command) {
        try {
            return command.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
