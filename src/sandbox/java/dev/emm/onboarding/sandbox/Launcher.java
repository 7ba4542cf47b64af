package dev.emm.onboarding.sandbox;

import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.core.NestedRuntimeException;

/** Runs the parts of a process until it is stopped, and then closes them, the last to start first. */
final class Launcher {

    private final Deque<AutoCloseable> parts = new ConcurrentLinkedDeque<>();
    private final ReadWriteLock startsAndStop = new ReentrantReadWriteLock();
    private volatile boolean stopping;

    private Launcher() {}

    /** Starts the parts and keeps the JVM alive. If that fails, says why in one line and exits with status 1. */
    static void run(Consumer<Launcher> startUp) throws InterruptedException {
        LoggingSystem.get(Launcher.class.getClassLoader()).setLogLevel(null, LogLevel.WARN);
        var launcher = new Launcher();
        Runtime.getRuntime().addShutdownHook(new Thread(launcher::stop, "sandbox-stop"));
        try {
            startUp.accept(launcher);
        } catch (RuntimeException e) {
            if (!launcher.stopping) {
                System.err.println(
                        e instanceof SandboxStartException ? e.getMessage() : "Could not start: " + describe(e));
                System.exit(1);
            }
        }
        Thread.currentThread().join();
    }

    /** Starts a part, beside any others. A stop waits for it, so that nothing half started is left behind. */
    <T extends AutoCloseable> T start(Supplier<T> starter) {
        startsAndStop.readLock().lock();
        try {
            if (stopping) {
                throw new CancellationException();
            }
            T part = starter.get();
            parts.push(part);
            return part;
        } finally {
            startsAndStop.readLock().unlock();
        }
    }

    private void stop() {
        stopping = true;
        startsAndStop.writeLock().lock();
        try {
            parts.forEach(Launcher::close);
        } finally {
            startsAndStop.writeLock().unlock();
        }
    }

    private static void close(AutoCloseable part) {
        try {
            part.close();
        } catch (Exception e) {
            System.err.println("Could not stop " + part.getClass().getSimpleName() + ": " + describe(e));
        }
    }

    /** Spring wraps a cause in the name of every bean that it was making, which tells the user nothing. */
    private static String describe(Exception failure) {
        if (failure instanceof CompletionException && failure.getCause() instanceof Exception thrown) {
            return describe(thrown);
        }
        Throwable cause = failure instanceof NestedRuntimeException nested ? nested.getMostSpecificCause() : failure;
        return Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    }
}
