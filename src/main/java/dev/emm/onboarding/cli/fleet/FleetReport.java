package dev.emm.onboarding.cli.fleet;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import dev.emm.onboarding.cli.progress.ProgressDisplay;
import java.io.PrintWriter;
import org.jspecify.annotations.Nullable;

/** A run's output, which many threads add to. A failure is printed at once and only counted, so any number fits. */
final class FleetReport implements AutoCloseable {

    private final long total;
    private final boolean dryRun;
    private final PrintWriter out;
    private final PrintWriter err;
    private final ProgressDisplay progress;
    private final Multiset<EntryStatus> counts = EnumMultiset.create(EntryStatus.class);
    private long awaitingMirror;
    private @Nullable String ending;

    FleetReport(long total, boolean dryRun, PrintWriter out, PrintWriter err) {
        this.total = total;
        this.dryRun = dryRun;
        this.out = out;
        this.err = err;
        this.progress = new ProgressDisplay("Keys", this::counts, err);
        progress.expect(total);
    }

    synchronized void add(String entry, EntryResult result) {
        counts.add(result.kind());
        awaitingMirror += result.awaitsMirror() ? 1 : 0;
        if (result.kind() == EntryStatus.FAILED) {
            progress.println(out, printable("FAILED %s: %s".formatted(entry, result.cause())));
        }
        progress.step();
    }

    void note(String sentence) {
        progress.println(err, printable(sentence));
    }

    synchronized void endedBy(FleetException cause) {
        ending = cause.getMessage();
    }

    synchronized boolean isAllIn() {
        return counts.size() == total && !counts.contains(EntryStatus.FAILED);
    }

    /** Prints the summary. */
    @Override
    public synchronized void close() {
        progress.close();
        long left = total - counts.size();
        if (awaitingMirror > 0) {
            out.println("Not yet in the mirror: %s. Keep your copies until a run with --await-mirror exits with 0."
                    .formatted(awaitingMirror));
        }
        out.println(counts() + (left > 0 ? ", " + left + " not finished" : "") + ", of " + total + "."
                + (dryRun ? " Nothing was stored." : ""));
        if (left > 0) {
            out.println(ending == null ? "Interrupted. Run the command again to go on." : printable(ending));
        }
        out.flush();
    }

    private synchronized String counts() {
        String good = dryRun
                ? counts.count(EntryStatus.VALID) + " valid"
                : counts.count(EntryStatus.IMPORTED) + " imported, " + counts.count(EntryStatus.ALREADY_IN)
                        + " already in";
        return good + ", " + counts.count(EntryStatus.FAILED) + " failed";
    }

    private static String printable(String text) {
        return text.replaceAll("\\p{C}", "?");
    }
}
