package dev.emm.onboarding.core.google.keyfile;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The lengths at which columns and export tools cut a value, mostly with no warning. */
final class LengthLimits {

    static final String IN_GENERAL = "A column, a variable or an export tool's width may be too small for it.";

    private static final String COLUMN = "a column of that size ends. Export the key from where it is whole";
    private static final Map<Integer, String> CAUSES = Map.ofEntries(
            Map.entry(80, "SQL*Plus cuts a CLOB. Export it again after SET LONG 100000 and SET LONGCHUNKSIZE 100000"),
            Map.entry(160, "SQL*Plus cuts a BLOB. Export it again after SET LONG 100000 and SET LONGCHUNKSIZE 100000"),
            Map.entry(255, "a VARCHAR(255) ends, and where Excel's and Access's drivers cut text"),
            Map.entry(256, "sqlcmd and SSMS cut a column. Export it again with sqlcmd -y 8000, and without -W"),
            Map.entry(1024, "MySQL's GROUP_CONCAT stops, unless group_concat_max_len is raised"),
            Map.entry(500, COLUMN),
            Map.entry(512, COLUMN),
            Map.entry(1000, COLUMN),
            Map.entry(2000, COLUMN),
            Map.entry(2048, COLUMN),
            Map.entry(4000, COLUMN),
            Map.entry(4096, COLUMN));

    private LengthLimits() {}

    /** A sentence on the likely cause, if the input has just such a length. */
    static Optional<String> reachedBy(Layer input) {
        return Stream.of(input.content(), input.content().strip())
                .map(String::length)
                .filter(CAUSES::containsKey)
                .findFirst()
                .map(length -> "It has %s characters, which is where %s.".formatted(length, CAUSES.get(length)));
    }
}
