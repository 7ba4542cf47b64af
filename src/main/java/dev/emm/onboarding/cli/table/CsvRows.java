package dev.emm.onboarding.cli.table;

import com.google.common.collect.AbstractIterator;
import dev.emm.onboarding.cli.table.Columns.Heading;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The rows below a CSV table's head, but for empty rows, repeated headers and notes such as a closing count. */
final class CsvRows extends AbstractIterator<RawRow> {

    private static final Pattern ONE_TOKEN = Pattern.compile("[\\w+/=.\\\\-]++");
    private static final Pattern WORD_OR_NUMBER =
            Pattern.compile("(?:[A-Z]?[a-z]{1,20}+|[A-Z]{1,20}+)[.=]*+|[^A-Za-z]++");

    private final RowLimit text;
    private final TableHead head;
    private final Columns header;
    private final Consumer<String> notes;
    private final CSVParser parser;
    private final Iterator<CSVRecord> records;
    private final Pattern idCell;
    private final boolean hasTabsOrBars;

    /** @param notes gets the text of each note that is left out */
    CsvRows(RowLimit text, TableHead head, CSVFormat format, TableSchema schema, Consumer<String> notes)
            throws IOException {
        this.text = text;
        this.head = head;
        this.header = Columns.named(head.header(), schema);
        this.notes = notes;
        this.parser = format.parse(text);
        this.records = parser.iterator();
        this.idCell = Pattern.compile("(?m)%1$s *+%2$s *+(?:%1$s|$)|^ *+%2$s *+%1$s"
                .formatted(Pattern.quote(format.getDelimiterString()), CellShapes.GOOGLE_ID));
        this.hasTabsOrBars = format.getTrailingData();
        header.ambiguous().ifPresent(column -> {
            throw new TableException("has two columns named %s, on line %s.".formatted(column, head.lines()));
        });
    }

    @Override
    protected @Nullable RawRow computeNext() {
        for (RawRow row = parse(); row != null; row = parse()) {
            refuseIfBroken(row);
            if (!isNote(row)) {
                return row;
            }
            notes.accept(row.text());
        }
        return endOfData();
    }

    private @Nullable RawRow parse() {
        long line = head.lines() + parser.getCurrentLineNumber() + 1;
        text.startRowAt(line);
        try {
            if (!records.hasNext()) {
                return null;
            }
            List<String> cells = records.next().toList();
            return new RawRow(line, cells, head.header().isEmpty() ? Columns.byContent(cells) : header);
        } catch (UncheckedIOException e) {
            throw e.getCause() instanceof CSVException
                    ? refusal(
                            "is not valid CSV from line %s: a quote is not closed or not doubled, or the file is cut short.",
                            line)
                    : e;
        }
    }

    private void refuseIfBroken(RawRow row) {
        // Two stray quotes make valid CSV, in which the rows between them would go unseen.
        if (row.cells().stream().anyMatch(this::holdsRows)) {
            throw refusal("has a cell with other rows in it, from line %s: a quote is not closed there.", row.line());
        }
        if (CellShapes.isGoogleId(row.value(Heading.ID))) {
            return;
        }
        RowCheck.refuseTranscript(row.cells().get(0), row.line());
        if (hasTabsOrBars && isPieceOfKey(row)) {
            throw refusal("has a key that runs over several lines with no quotes around it, at line %s.", row.line());
        }
    }

    private boolean holdsRows(String cell) {
        return cell.lines().count() > 1 && idCell.matcher(cell).find() && CellShapes.leadsToKey(cell);
    }

    private static boolean isPieceOfKey(RawRow row) {
        return row.cells().size() == 1
                && row.text().length() < CellShapes.SHORTEST_KEY
                && CellShapes.holdsKey(row.text());
    }

    /** A row that may hold an id, a key, a key file's name or an account is never a note. */
    private boolean isNote(RawRow row) {
        if (Columns.normalise(row.cells()).equals(Columns.normalise(head.header()))) {
            return true;
        }
        String key = row.value(Heading.KEY);
        return key.length() < CellShapes.SHORTEST_KEY
                && !CellShapes.isRawBytes(key)
                && !CellShapes.namesEnterprise(row.text())
                && !CellShapes.leadsToKey(row.text())
                && Stream.of(Heading.ID, Heading.KEY, Heading.KEY_FILE)
                        .map(row::value)
                        .noneMatch(cell -> ONE_TOKEN.matcher(cell).matches()
                                && !WORD_OR_NUMBER.matcher(cell).matches());
    }

    private static TableException refusal(String complaint, long line) {
        return new TableException(complaint.formatted(line) + " " + TableException.HOW_TO_EXPORT);
    }
}
