package dev.emm.onboarding.cli.progress;

import java.io.Console;
import java.io.PrintWriter;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Shows how far a run is, on standard error: as a bar for a person, or as a line now and then for a log. Any thread may
 * use it.
 */
public final class ProgressDisplay implements AutoCloseable {

    private static final int BAR_WIDTH = 79;
    private static final Duration BAR_PERIOD = Duration.ofMillis(250);
    private static final Duration LINE_PERIOD = Duration.ofSeconds(10);

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private final AtomicLong total = new AtomicLong();
    private final AtomicLong done = new AtomicLong();
    private final Pace pace = new Pace();
    private final PrintWriter err;
    private final Supplier<String> counts;
    private final @Nullable ProgressBar bar;

    /**
     * @param things what is counted, such as "Keys"
     * @param counts a few words on how they have fared so far, such as "3 failed"
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The timer is shut down instead.
    public ProgressDisplay(String things, Supplier<String> counts, PrintWriter err) {
        this.err = err;
        this.counts = counts;
        this.bar = isTerminal() ? bar(things, err) : null;
        long period = (bar == null ? LINE_PERIOD : BAR_PERIOD).toMillis();
        timer.scheduleWithFixedDelay(this::show, period, period, TimeUnit.MILLISECONDS);
    }

    /** Adds to the number of steps that the run will take. */
    public void expect(long more) {
        total.addAndGet(more);
    }

    public void step() {
        done.incrementAndGet();
        pace.step();
    }

    /** For when the steps so far say nothing of how long the next will take. */
    public void forgetPace() {
        pace.forget();
    }

    /** Prints a line of its own, on either stream, without breaking into the bar. */
    public void println(PrintWriter stream, String line) {
        synchronized (err) {
            if (bar != null) {
                err.format("\r%s\r", " ".repeat(BAR_WIDTH)).flush();
            }
            stream.println(line);
            stream.flush();
        }
    }

    @Override
    public void close() {
        timer.shutdown();
        if (bar != null) {
            show();
            bar.close();
            err.println();
        }
        err.flush();
    }

    private void show() {
        String left = pace.timeFor(total.get() - done.get())
                .map(time -> String.format(
                        Locale.ROOT, ", %d:%02d:%02d left", time.toHours(), time.toMinutesPart(), time.toSecondsPart()))
                .orElse("");
        if (bar == null) {
            println(err, done + " of " + total + ": " + counts.get() + left);
        } else {
            // The bar has room for the last count only.
            bar.maxHint(total.get())
                    .stepTo(done.get())
                    .setExtraMessage(counts.get().replaceFirst(".*, ", "") + left);
        }
    }

    // The library's own consumer opens the terminal through JLine, after which Ctrl-C skips the shutdown hooks.
    private static ProgressBar bar(String things, PrintWriter terminal) {
        return ProgressBar.builder()
                .setTaskName(things)
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis((int) BAR_PERIOD.toMillis())
                .setConsumer(new DelegatingProgressBarConsumer(
                        line -> terminal.format("\r%s", line).flush(), BAR_WIDTH))
                .continuousUpdate()
                .hideEta()
                .build();
    }

    /** Java 22 to 24 give a console even for a pipe, and have a method that tells. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean isTerminal() {
        Console console = System.console();
        Method asks = ReflectionUtils.findMethod(Console.class, "isTerminal");
        return console != null && (asks == null || Boolean.TRUE.equals(ReflectionUtils.invokeMethod(asks, console)));
    }
}
