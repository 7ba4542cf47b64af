package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Columns that spaces hold apart, as SQL*Plus, sqlcmd and {@code sqlite3 -column} print them.
 *
 * @param starts where each column starts, by the dashes under the header; none if the table has no header
 */
record AlignedLayout(List<Integer> starts, @Nullable Columns header) implements Layout {

    private static final int TAB_STOP = 8;
    private static final Pattern RULE = Pattern.compile(" *+-++(?: ++-++)++");
    private static final Pattern DASHES = Pattern.compile("-++");
    private static final Splitter WORDS = Splitter.on(
                    CharMatcher.whitespace().or(CharMatcher.anyOf(DelimitedLayout.DELIMITERS)))
            .omitEmptyStrings();

    /** The layout with this header, if the line under it is a rule. */
    static Optional<AlignedLayout> of(String header, String rule) {
        if (!RULE.matcher(rule).matches()) {
            return Optional.empty();
        }
        List<Integer> starts =
                DASHES.matcher(rule).results().map(MatchResult::start).toList();
        return Optional.of(new AlignedLayout(starts, Columns.named(split(header, starts))));
    }

    @Override
    public boolean quotesCells() {
        return false;
    }

    @Override
    public RowCursor open(TableText text) {
        return () -> {
            long line = text.startRow();
            String row = text.readLine();
            return row == null ? null : RawRow.ofText(line, split(row, starts), header);
        };
    }

    /** A line that does not keep to the columns, as after {@code sqlcmd -W}, is split into its words. */
    private static List<String> split(String withTabs, List<Integer> starts) {
        String line = expandTabs(withTabs);
        List<Integer> cuts =
                starts.stream().skip(1).filter(start -> start < line.length()).toList();
        if (cuts.isEmpty() || cuts.stream().anyMatch(cut -> line.charAt(cut - 1) != ' ')) {
            return WORDS.splitToList(line);
        }
        return IntStream.rangeClosed(0, cuts.size())
                .mapToObj(i ->
                        line.substring(i == 0 ? 0 : cuts.get(i - 1), i < cuts.size() ? cuts.get(i) : line.length()))
                .map(String::strip)
                .toList();
    }

    // SQL*Plus pads with tabs where it can.
    private static String expandTabs(String line) {
        var expanded = new StringBuilder();
        line.chars()
                .forEach(each -> expanded.append(
                        each == '\t' ? " ".repeat(TAB_STOP - expanded.length() % TAB_STOP) : (char) each));
        return expanded.toString();
    }
}
