package dev.emm.onboarding.cli.table;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * CSV and its kin: tabs, psql's and sqlite3's bars, and the tables that clients draw with them.
 *
 * @param header absent if the table has none
 */
record DelimitedLayout(CSVFormat format, @Nullable Columns header) implements Layout {

    private static final String OF_CSV = ",;";

    /** The last two are the bars of Unicode's box drawings. */
    static final String DELIMITERS = OF_CSV + "\t|\u2502\u2551";

    /** The format of a table that starts with this line. sqlite3 can quote as SQL does. */
    static CSVFormat format(char delimiter, String firstLine) {
        return CSVFormat.RFC4180
                .builder()
                .setDelimiter(delimiter)
                .setQuote(firstLine.startsWith("'") && firstLine.contains("'" + delimiter) ? '\'' : '"')
                .setIgnoreSurroundingSpaces(true)
                .get();
    }

    /** The cells of one line; none if it does not fit the format. */
    static List<String> split(String line, CSVFormat format) {
        try (CSVParser row = CSVParser.parse(line, format)) {
            return row.stream().flatMap(CSVRecord::stream).toList();
        } catch (IOException | UncheckedIOException otherFormat) {
            return List.of();
        }
    }

    /** Only the rows tell them apart. MySQL escapes with a backslash, and who quotes no cell may start one with a quote. */
    List<Layout> dialects() {
        Layout escaped = new DelimitedLayout(format.builder().setEscape('\\').get(), header);
        Layout unquoted =
                new DelimitedLayout(format.builder().setTrailingData(true).get(), header);
        return quotesCells() ? List.of(this, escaped) : List.of(this, escaped, unquoted);
    }

    @Override
    public boolean quotesCells() {
        return OF_CSV.contains(format.getDelimiterString());
    }

    @Override
    public RowCursor open(TableText text) throws IOException {
        Iterator<CSVRecord> records = format.parse(text).iterator();
        Pattern idCell = Pattern.compile("(?m)%1$s *+%2$s *+(?:%1$s|$)|^ *+%2$s *+%1$s"
                .formatted(Pattern.quote(format.getDelimiterString()), CellShapes.GOOGLE_ID));
        return () -> {
            long line = text.startRow();
            List<String> cells = next(records, text);
            if (cells != null && cells.stream().anyMatch(cell -> holdsRows(cell, idCell))) {
                throw text.refusal("has a cell with other rows in it, from line %s: a quote is not closed there.");
            }
            return cells == null ? null : RawRow.ofText(line, cells, header);
        };
    }

    private static @Nullable List<String> next(Iterator<CSVRecord> records, TableText text) {
        try {
            return records.hasNext() ? records.next().toList() : null;
        } catch (UncheckedIOException e) {
            if (e.getCause() instanceof CSVException) {
                throw text.refusal("is not valid CSV from line %s: a quote is not closed or not doubled, or the file is"
                        + " cut short. " + TableException.HOW_TO_EXPORT);
            }
            throw e;
        }
    }

    /** Two stray quotes make valid CSV, and the keys between them would go unseen. */
    private static boolean holdsRows(String cell, Pattern idCell) {
        return cell.indexOf('\n') >= 0 && idCell.matcher(cell).find() && CellShapes.leadsToKey(cell);
    }
}
