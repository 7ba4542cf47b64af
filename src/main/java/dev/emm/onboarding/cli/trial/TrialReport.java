package dev.emm.onboarding.cli.trial;

import java.io.PrintWriter;

/** The findings, which a user can publish because they name no enterprise, account or project; and notes on progress. */
final class TrialReport {

    private final PrintWriter out;
    private final PrintWriter err;
    private boolean asAssumed = true;

    TrialReport(PrintWriter out, PrintWriter err) {
        this.out = out;
        this.err = err;
    }

    void confirmed(String seen, String consequence) {
        print(out, "AS ASSUMED      %s %s".formatted(seen, consequence));
    }

    void refuted(String seen, String consequence) {
        asAssumed = false;
        print(out, "NOT AS ASSUMED  %s %s".formatted(seen, consequence));
    }

    /** For what the service copes with either way. */
    void observed(String seen, String consequence) {
        print(out, "OBSERVED        %s %s".formatted(seen, consequence));
    }

    void note(String sentence) {
        print(err, sentence);
    }

    void conclude() {
        print(out, "Google %s as the service assumes.".formatted(asAssumed ? "behaves" : "does not behave"));
    }

    boolean isAsAssumed() {
        return asAssumed;
    }

    private static void print(PrintWriter stream, String line) {
        stream.println(line.replaceAll("\\p{C}", "?"));
        stream.flush();
    }
}
