package dev.emm.onboarding.cli.table;

import dev.emm.onboarding.core.text.SecretText;
import org.jspecify.annotations.Nullable;

/**
 * One row. Its id and account have been checked, so they may be printed and put into a URL. Its other cells may not.
 *
 * @param line the line on which it starts
 * @param id empty only in a row with a flaw
 * @param key the cell of that name, which may be empty
 * @param keyFile likewise
 * @param flaw why the row cannot be used, as a sentence for the user
 */
public record TableRow(
        long line,
        String id,
        @Nullable String accountEmail,
        SecretText key,
        SecretText keyFile,
        @Nullable String flaw) {

    static TableRow flawed(long line, String id, String flaw) {
        return new TableRow(line, id, null, new SecretText(""), new SecretText(""), flaw);
    }

    /** Where the user finds it. */
    public String place() {
        return "line " + line;
    }

    @Override
    public String toString() {
        return id.isEmpty() ? place() : "%s (%s)".formatted(id, place());
    }
}
