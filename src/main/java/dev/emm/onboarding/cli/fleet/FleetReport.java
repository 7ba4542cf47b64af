package dev.emm.onboarding.cli.fleet;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.emm.onboarding.cli.client.CommandException;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import dev.emm.onboarding.cli.progress.ProgressDisplay;
import java.io.PrintWriter;
import org.jspecify.annotations.Nullable;

/** A run's output, which many threads add to. A failure is printed at once and only counted, so memory stays bounded. */
final class FleetReport implements AutoCloseable {

    private final long total;
    private final boolean dryRun;
    private final PrintWriter out;
    private final PrintWriter err;
    private final ProgressDisplay progress;
    private final Multiset<EntryStatus> counts = EnumMultiset.create(EntryStatus.class);
    private long awaitingMirror;
    private boolean hasNoMirror;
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
        counts.add(result.status());
        hasNoMirror |= result.isStored() && result.mirrored().isEmpty();
        if (result.status() == EntryStatus.FAILED) {
            progress.println(out, printable("FAILED %s: %s".formatted(entry, result.cause())));
        }
        progress.step();
    }

    /** A key is stored. Its copy into the mirror is one more step, which {@link #addCopy} ends. */
    synchronized void expectCopy() {
        awaitingMirror++;
        progress.expect(1);
        progress.step();
    }

    synchronized void addCopy(String entry, EntryResult result) {
        awaitingMirror--;
        add(entry, result);
    }

    synchronized boolean hasNoMirror() {
        return hasNoMirror;
    }

    void note(String sentence) {
        progress.println(err, printable(sentence));
    }

    synchronized void endedBy(CommandException cause) {
        ending = cause.getMessage();
    }

    synchronized boolean isAllIn() {
        return counts.size() == total && !counts.contains(EntryStatus.FAILED);
    }

    /** Prints the summary. */
    @Override
    public synchronized void close() {
        progress.close();
        long left = total - counts.size() - awaitingMirror;
        out.println(counts() + (left > 0 ? ", " + left + " not finished" : "") + ", of " + total + "."
                + (dryRun ? " Nothing was stored." : ""));
        if (counts.size() < total) {
            out.println(ending == null ? "Interrupted. Run the command again to go on." : printable(ending));
        }
        if (hasNoMirror) {
            out.println("The service has no mirror, so each key exists once there. Keep your copies, or set"
                    + " emm.secrets.mirror-project and run this again.");
        }
        out.flush();
    }

    private synchronized String counts() {
        String good = dryRun
                ? counts.count(EntryStatus.VALID) + " valid"
                : counts.count(EntryStatus.IMPORTED) + " imported, " + counts.count(EntryStatus.ALREADY_IN)
                        + " already in";
        String uncopied = awaitingMirror > 0 ? ", " + awaitingMirror + " not yet in the mirror" : "";
        return good + uncopied + ", " + counts.count(EntryStatus.FAILED) + " failed";
    }

    private static String printable(String text) {
        return text.replaceAll("\\p{C}", "?");
    }
}
