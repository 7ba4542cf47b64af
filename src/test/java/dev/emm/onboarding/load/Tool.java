package dev.emm.onboarding.load;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionTimeoutException;
import org.slf4j.LoggerFactory;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.util.FileSystemUtils;

/** What every long-running command does around its own job. */
public final class Tool {

    private Tool() {}

    /** Runs the job and exits, with 0 only if it gave true. Exiting ends all {@link Children}. */
    public static void run(Callable<Boolean> job) {
        quietLibraries();
        Locale.setDefault(Locale.ROOT);
        boolean sound = false;
        try {
            sound = job.call();
        } catch (Exception | Error e) {
            LoggerFactory.getLogger(Tool.class).error("The run failed", e);
        } finally {
            System.exit(sound ? 0 : 1);
        }
    }

    public static void quietLibraries() {
        LoggingSystem.get(Tool.class.getClassLoader()).setLogLevel(LoggingSystem.ROOT_LOGGER_NAME, LogLevel.ERROR);
    }

    /** An empty folder under {@code target}, for a run's logs and results. */
    public static Path freshFolder(String name) throws IOException {
        Path folder = Path.of("target", name).toAbsolutePath();
        FileSystemUtils.deleteRecursively(folder);
        return Files.createDirectories(folder);
    }

    public static void say(String progress) {
        System.out.printf("%tT %s%n", LocalTime.now(ZoneId.systemDefault()), progress);
    }

    /** Whether the condition came to hold within the limit. It is tried five times a second. */
    public static boolean within(Duration limit, BooleanSupplier condition) {
        try {
            Awaitility.await()
                    .atMost(limit)
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(200))
                    .dontCatchUncaughtExceptions()
                    .pollInSameThread()
                    .until(condition::getAsBoolean);
            return true;
        } catch (ConditionTimeoutException e) {
            return false;
        }
    }

    /** For when time itself is the point: a freeze, an outage, a caller's back-off. */
    public static void pause(Duration time) {
        try {
            Thread.sleep(Math.max(0, time.toMillis()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("Interrupted", e);
        }
    }
}
