package dev.emm.onboarding.cli.recover;

import dev.emm.onboarding.cli.progress.ProgressDisplay;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.recovery.Settlement;
import java.io.PrintWriter;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Prints a line for each enterprise that was recovered or needs a person, and counts the others. Any thread may use it. */
final class RecoveryReport implements AutoCloseable {

    private final Map<Settlement.Ending, Long> counts = new ConcurrentHashMap<>();
    private final ProgressDisplay progress;
    private final PrintWriter out;
    private final PrintWriter err;
    private final boolean dryRun;
    private volatile boolean hasGaps;

    RecoveryReport(boolean dryRun, PrintWriter out, PrintWriter err) {
        this.dryRun = dryRun;
        this.out = out;
        this.err = err;
        this.progress = new ProgressDisplay("Enterprises", this::counts, err);
    }

    void expect(long enterprises) {
        progress.expect(enterprises);
    }

    void add(EnterpriseId id, Settlement settlement) {
        counts.merge(settlement.ending(), 1L, Long::sum);
        progress.step();
        switch (settlement.ending()) {
            case RECOVERED ->
                progress.println(
                        out, "%s %s: %s".formatted(dryRun ? "WOULD RECOVER" : "RECOVERED", id, settlement.note()));
            case NEEDS_A_PERSON -> progress.println(out, "NEEDS A PERSON %s: %s".formatted(id, settlement.note()));
            case UNTOUCHED -> {}
        }
    }

    void note(String text) {
        progress.println(err, text);
    }

    /** Something may have kept enterprises from being found. */
    void gap(String text) {
        hasGaps = true;
        note(text);
    }

    boolean isAllSettled() {
        return !hasGaps && count(Settlement.Ending.NEEDS_A_PERSON) == 0;
    }

    /** The last line of a run that has reached its end. */
    void sumUp() {
        progress.println(out, (dryRun ? "Dry run, nothing was changed: " : "Done: ") + counts() + ".");
    }

    @Override
    public void close() {
        progress.close();
    }

    private String counts() {
        return "%s untouched, %s %s, %s for a person"
                .formatted(
                        count(Settlement.Ending.UNTOUCHED),
                        count(Settlement.Ending.RECOVERED),
                        dryRun ? "to recover" : "recovered",
                        count(Settlement.Ending.NEEDS_A_PERSON));
    }

    private long count(Settlement.Ending ending) {
        return counts.getOrDefault(ending, 0L);
    }
}
