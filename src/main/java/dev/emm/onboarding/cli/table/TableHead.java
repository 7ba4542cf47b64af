package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.io.input.BoundedReader;
import org.jspecify.annotations.Nullable;

/**
 * What a table's first lines say about the rest. They are read one by one, because a title need not be valid CSV.
 *
 * @param lines how many stand above the rows: the title and the header
 * @param format null for JSON
 * @param header empty if the table has none
 */
record TableHead(int lines, @Nullable CSVFormat format, List<String> header) {

    private static final int MOST_LINES = 100;
    private static final int ENOUGH_OF_A_LINE = 65_536;
    private static final Pattern JSON = Pattern.compile("\\s*+(?:\\{\\s*+(?:\"|$)|\\[\\s*+(?:[\\[\\]{\"]|$))");

    // MySQL's INTO OUTFILE puts a backslash before a key's line breaks and quotes.
    private static final Pattern BACKSLASH_ESCAPES = Pattern.compile("(?:\\{|[\\w+/=-]{40}|-----)\\\\$|\\{\\\\\"\\w");

    static TableHead read(BufferedReader text, TableSchema schema) throws IOException {
        List<String> above = new ArrayList<>();
        String line;
        while (above.size() < MOST_LINES && (line = peekLine(text)) != null) {
            if (JSON.matcher(line).lookingAt()) {
                return new TableHead(above.size(), null, List.of());
            }
            RowCheck.refuseTranscript(line, above.size() + 1);
            if (isRow(line)) {
                return withoutHeader(above, line, schema);
            }
            above.add(text.readLine());
            for (CSVFormat format : formats(line).toList()) {
                List<String> names = split(line, format);
                if (schema.isMetBy(Columns.named(names, schema))) {
                    return new TableHead(above.size(), withEscapesOf(peekLine(text), format), names);
                }
            }
        }
        throw noHeader(above, schema);
    }

    /** Such a line is never passed over as a title. */
    private static boolean isRow(String line) {
        return line.length() == ENOUGH_OF_A_LINE
                || formatBesideId(line).isPresent()
                || CellShapes.holdsKey(line)
                || (CellShapes.namesEnterprise(line) && CellShapes.leadsToKey(line));
    }

    /** Cells are told apart by their content only if no line above could be a header with unknown names. */
    private static TableHead withoutHeader(List<String> above, String firstRow, TableSchema schema) {
        CSVFormat format = formatBesideId(firstRow)
                .filter(found -> !schema.needsHeader())
                .filter(found -> above.stream().allMatch(line -> countNames(split(line, found)) < 2))
                .orElseThrow(() -> noHeader(above, schema));
        return new TableHead(above.size(), withEscapesOf(firstRow, format), List.of());
    }

    /** Takes the line with the most cells for the header that the user meant, and the lowest of several. */
    private static TableException noHeader(List<String> lines, TableSchema schema) {
        return Lists.reverse(lines).stream()
                .flatMap(line -> formats(line).map(format -> split(line, format)))
                .filter(cells -> countNames(cells) >= 2)
                .max(Comparator.comparingLong(TableHead::countNames))
                .map(schema::unmetBy)
                .orElseGet(() -> new TableException(
                        "lists no enterprise in CSV or JSON, or has no header row. Columns of a fixed width"
                                + " and workbooks are not read. " + TableException.HOW_TO_EXPORT));
    }

    /** The start of the next line, which stays unread. A JSON array can be one line of any length. */
    private static @Nullable String peekLine(BufferedReader text) throws IOException {
        text.mark(ENOUGH_OF_A_LINE + 1);
        String line = new BufferedReader(new BoundedReader(text, ENOUGH_OF_A_LINE)).readLine();
        text.reset();
        return line;
    }

    private static Optional<CSVFormat> formatBesideId(String line) {
        return formats(line)
                .filter(format -> Splitter.on(format.getDelimiterString())
                        .splitToStream(line)
                        .anyMatch(CellShapes::isGoogleId))
                .findFirst();
    }

    /** A format for each common separator, the line's most frequent first. */
    private static Stream<CSVFormat> formats(String line) {
        return Stream.of(',', ';', '\t', '|')
                .sorted(Comparator.comparing(
                        separator -> -CharMatcher.is(separator).countIn(line)))
                .map(separator -> CSVFormat.RFC4180
                        .builder()
                        .setDelimiter(separator)
                        .setQuote(line.startsWith("'") && line.contains("'" + separator) ? '\'' : '"')
                        .setIgnoreSurroundingSpaces(true)
                        // Tools that write tabs or bars often quote no cell, so a quote may be part of the text.
                        .setTrailingData(separator == '\t' || separator == '|')
                        .get());
    }

    private static CSVFormat withEscapesOf(@Nullable String firstRow, CSVFormat format) {
        return firstRow != null && BACKSLASH_ESCAPES.matcher(firstRow).find()
                ? format.builder().setEscape('\\').get()
                : format;
    }

    private static List<String> split(String line, CSVFormat format) {
        try (CSVParser row = CSVParser.parse(line, format)) {
            return row.stream().flatMap(CSVRecord::stream).toList();
        } catch (IOException | UncheckedIOException notCsv) {
            return List.of();
        }
    }

    private static long countNames(List<String> cells) {
        return cells.stream()
                .filter(cell -> cell.chars().anyMatch(Character::isLetter))
                .count();
    }
}
