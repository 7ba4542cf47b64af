package dev.emm.onboarding.cli.fleet;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run's counts and failures, which many threads add to. */
final class FleetReport {

    // The pace is that of the latest entries, since a second run rushes through what is in already.
    private static final int PACE_SAMPLES = 100;

    private final long total;
    private final boolean dryRun;
    private final Multiset<EntryStatus> counts = EnumMultiset.create(EntryStatus.class);
    private final List<String> failures = new ArrayList<>();
    private final Deque<Long> latest = new ArrayDeque<>();
    private @Nullable String ending;

    FleetReport(long total, boolean dryRun) {
        this.total = total;
        this.dryRun = dryRun;
    }

    synchronized void add(String entry, EntryResult result) {
        if (result.kind() == EntryStatus.IMPORTED && counts.count(EntryStatus.IMPORTED) == 0) {
            latest.clear();
        }
        counts.add(result.kind());
        if (result.kind() == EntryStatus.FAILED) {
            failures.add("%s: %s".formatted(entry, result.cause()).replaceAll("\\p{C}", "?"));
        }
        latest.addLast(System.nanoTime());
        if (latest.size() > PACE_SAMPLES) {
            latest.removeFirst();
        }
    }

    synchronized void endedBy(FleetException cause) {
        ending = cause.getMessage();
    }

    long total() {
        return total;
    }

    synchronized int done() {
        return counts.size();
    }

    synchronized int failed() {
        return failures.size();
    }

    synchronized Optional<Duration> timeLeft() {
        return latest.size() < 2
                ? Optional.empty()
                : Optional.of(Duration.ofNanos(System.nanoTime() - latest.getFirst())
                        .dividedBy(latest.size() - 1)
                        .multipliedBy(total - done()));
    }

    synchronized boolean isAllIn() {
        return done() == total && failures.isEmpty();
    }

    synchronized String standing() {
        return done() + " of " + total + ": " + counts();
    }

    private String counts() {
        String good = dryRun
                ? counts.count(EntryStatus.VALID) + " valid"
                : counts.count(EntryStatus.IMPORTED) + " imported, " + counts.count(EntryStatus.ALREADY_IN)
                        + " already in";
        return good + ", " + failed() + " failed";
    }

    synchronized void print(PrintWriter out) {
        failures.stream().sorted().forEach(failure -> out.println("FAILED " + failure));
        long left = total - done();
        out.println(counts() + (left > 0 ? ", " + left + " not finished" : "") + ", of " + total + "."
                + (dryRun ? " Nothing was stored." : ""));
        if (left > 0) {
            out.println(ending == null ? "Interrupted. Run the command again to go on." : ending);
        }
        out.flush();
    }
}
