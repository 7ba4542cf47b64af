package dev.emm.onboarding.cli.table;

import dev.emm.onboarding.cli.table.Columns.Heading;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What tools leave around the data: rules, counts, timings and prompts, in any language. There is no end to those, so a
 * line is judged by what it lacks. One that may hold an id, a key or the way to one is never among them.
 */
final class Surroundings {

    private static final Pattern OF_A_CLIENT =
            Pattern.compile("\\s*+(?:(?:SQL|sqlite|mysql|\\d{1,3})>|\\w+[=-][#>] |-- |#[ A-Z])");
    private static final Pattern ERROR = Pattern.compile(
            "(?:ORA-\\d+|ERROR|FATAL|psql|Sqlcmd|(?:Parse |Runtime )?[Ee]rror)(?::| \\d| at | near )|Msg \\d+");
    private static final Pattern COUNT = Pattern.compile("(?:^\\(?(?=\\d+ (?:rows?|records?)\\b)|^COPY )(\\d{1,15})");
    private static final Pattern TOKEN = Pattern.compile("[\\w+/=.\\\\-]++");
    private static final Pattern WORD_OR_NUMBER =
            Pattern.compile("(?:[A-Z]?[a-z]{1,20}+|[A-Z]{1,20}+)[.=]*+|[^A-Za-z]++");

    private Surroundings() {}

    /** A prompt with its statement, or a comment. Either may name a file or an enterprise. */
    static boolean isOfAClient(String line) {
        return OF_A_CLIENT.matcher(line).lookingAt()
                && line.length() < CellShapes.SHORTEST_KEY
                && !(line.startsWith("#") && CellShapes.namesEnterprise(line));
    }

    static boolean include(RawRow row) {
        if (!row.isText() || CellShapes.isGoogleId(row.value(Heading.ID))) {
            return false;
        }
        String text = row.text();
        if (isOfAClient(text) || Columns.named(row.cells()).equals(row.columns())) {
            return true;
        }
        return !CellShapes.namesEnterprise(text)
                && !CellShapes.leadsToKey(text)
                && !isError(row)
                && Stream.of(Heading.ID, Heading.KEY, Heading.KEY_FILE)
                        .map(row::value)
                        .noneMatch(cell -> TOKEN.matcher(cell).matches()
                                && !WORD_OR_NUMBER.matcher(cell).matches());
    }

    /** Whether a database's client says here that it failed, so that the rows may not be all. */
    static boolean isError(RawRow row) {
        return row.isText() && ERROR.matcher(row.text()).lookingAt();
    }

    /** How many rows a footer says there are; 0 for any other line. */
    static long rowsCountedIn(RawRow row) {
        Matcher count = COUNT.matcher(row.text());
        return count.find() ? Long.parseLong(count.group(1)) : 0;
    }
}
