package dev.emm.onboarding.cli.progress;

import java.io.Console;
import java.io.PrintWriter;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Supplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarStyle;
import org.springframework.util.ReflectionUtils;

/**
 * A progress bar on standard error. A terminal redraws it in place, and a log gets it as a line every ten seconds. Any
 * thread may use it.
 */
public final class ProgressDisplay implements AutoCloseable {

    private static final int TERMINAL_WIDTH = 79;
    private static final int LOG_WIDTH = 160;
    private static final Duration TERMINAL_PERIOD = Duration.ofMillis(250);
    private static final Duration LOG_PERIOD = Duration.ofSeconds(10);

    private final boolean onTerminal = isTerminal();
    private final Instant firstLogLineAt = Instant.now().plus(LOG_PERIOD);
    private final PrintWriter err;
    private final Supplier<String> counts;
    private final ProgressBar bar;

    /**
     * @param things what is counted, such as "Keys"
     * @param counts how they have fared so far, such as "5 imported, 3 failed". A terminal shows the last count only.
     */
    public ProgressDisplay(String things, Supplier<String> counts, PrintWriter err) {
        this.err = err;
        this.counts = counts;
        // The library's own consumer opens the terminal through JLine, after which Ctrl-C skips the shutdown hooks.
        this.bar = ProgressBar.builder()
                .setTaskName(things)
                .setInitialMax(0)
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis((int) (onTerminal ? TERMINAL_PERIOD : LOG_PERIOD).toMillis())
                .setConsumer(new DelegatingProgressBarConsumer(this::draw, onTerminal ? TERMINAL_WIDTH : LOG_WIDTH))
                .continuousUpdate()
                .build();
    }

    /** Adds to the number of steps that the run will take. */
    public void expect(long more) {
        synchronized (bar) {
            bar.maxHint(bar.getMax() + more);
        }
    }

    public void step() {
        bar.step().setExtraMessage(onTerminal ? counts.get().replaceFirst(".*, ", "") : counts.get());
    }

    /** Prints a line of its own, on either stream, without breaking into the bar. */
    public void println(PrintWriter stream, String line) {
        synchronized (err) {
            if (onTerminal) {
                err.format("\r%s\r", " ".repeat(TERMINAL_WIDTH)).flush();
            }
            stream.println(line);
            stream.flush();
        }
    }

    @Override
    public void close() {
        bar.close();
        if (onTerminal) {
            err.println();
        }
        err.flush();
    }

    private void draw(String line) {
        synchronized (err) {
            if (onTerminal) {
                err.format("\r%s", line).flush();
            } else if (Instant.now().isAfter(firstLogLineAt)) {
                println(err, line);
            }
        }
    }

    /** Java 22 to 24 give a console even for a pipe, and have a method that tells. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean isTerminal() {
        Console console = System.console();
        Method asks = ReflectionUtils.findMethod(Console.class, "isTerminal");
        return console != null && (asks == null || Boolean.TRUE.equals(ReflectionUtils.invokeMethod(asks, console)));
    }
}
