package dev.emm.onboarding.cli.fleet;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarStyle;

/** Shows how far a run is, on standard error: as a bar for a person, or as a line now and then for a log. */
final class FleetProgress implements AutoCloseable {

    private static final int BAR_WIDTH = 79;
    private static final Duration BAR_PERIOD = Duration.ofMillis(250);
    private static final Duration LINE_PERIOD = Duration.ofSeconds(10);

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private final Runnable last;

    @SuppressWarnings("FutureReturnValueIgnored") // The timer is shut down instead.
    private FleetProgress(Duration period, Runnable update, Runnable last) {
        this.last = last;
        timer.scheduleWithFixedDelay(update, period.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
    }

    static FleetProgress asBar(FleetReport report, PrintWriter terminal) {
        // The library's own consumer opens the terminal through JLine, after which Ctrl-C skips the shutdown hooks.
        ProgressBar bar = ProgressBar.builder()
                .setTaskName("Keys")
                .setInitialMax(report.total())
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis((int) BAR_PERIOD.toMillis())
                .setConsumer(new DelegatingProgressBarConsumer(
                        line -> terminal.format("\r%s", line).flush(), BAR_WIDTH))
                .continuousUpdate()
                .hideEta()
                .build();
        Runnable update =
                () -> bar.stepTo(report.done()).setExtraMessage(report.failed() + " failed" + timeLeft(report));
        return new FleetProgress(BAR_PERIOD, update, () -> {
            update.run();
            bar.close();
            terminal.println();
        });
    }

    static FleetProgress asLines(FleetReport report, PrintWriter log) {
        return new FleetProgress(LINE_PERIOD, () -> log.println(report.standing() + timeLeft(report)), log::flush);
    }

    @Override
    public void close() {
        timer.shutdown();
        last.run();
    }

    private static String timeLeft(FleetReport report) {
        return report.timeLeft()
                .map(left -> String.format(
                        Locale.ROOT, ", %d:%02d:%02d left", left.toHours(), left.toMinutesPart(), left.toSecondsPart()))
                .orElse("");
    }
}
