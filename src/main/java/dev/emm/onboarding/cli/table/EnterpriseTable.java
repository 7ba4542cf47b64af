package dev.emm.onboarding.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Streams;
import dev.emm.onboarding.core.text.Encodings;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.io.IOUtils;

/**
 * A CSV or JSON file with a row for each enterprise. Opening it reads it through, so that a broken export is refused
 * with a {@link TableException} before any row is used. Only one row is in memory at a time.
 */
public final class EnterpriseTable {

    private static final Pattern CLOSING_COUNT =
            Pattern.compile("(?:^\\(?(?=\\d+ (?:rows?|records?)\\b)|^COPY )(\\d{1,15})");

    private final Path file;
    private final TableSchema schema;
    private final long size;
    private final AtomicLong closingCounts = new AtomicLong();

    private EnterpriseTable(Path file, TableSchema schema) throws IOException {
        this.file = file;
        this.schema = schema;
        try (Stream<TableRow> rows = read(this::addClosingCount)) {
            this.size = rows.count();
            if (size == 0) {
                throw new TableException("lists no enterprise. The export that made it may have failed.");
            }
        } catch (TableException e) {
            throw new TableException(file + " " + e.getMessage());
        }
    }

    /** A table with an id and a key or a key file in each row. */
    public static EnterpriseTable ofKeys(Path file, ColumnNames names) throws IOException {
        return new EnterpriseTable(file, new TableSchema(true, names));
    }

    /** A table that needs only ids, or a bare list of them. */
    public static EnterpriseTable ofIds(Path file) throws IOException {
        return new EnterpriseTable(file, new TableSchema(false, ColumnNames.USUAL));
    }

    /** How many rows it has, including those with a flaw. */
    public long size() {
        return size;
    }

    /** A sentence for the user, if the file's closing count says that rows are missing. */
    public Optional<String> warning() {
        return closingCounts.get() > size
                ? Optional.of("%s has %s rows, but its footer counts %s. Check that none is missing."
                        .formatted(file, size, closingCounts))
                : Optional.empty();
    }

    /** Reads the rows again, as they are asked for. The caller closes the stream. */
    public Stream<TableRow> rows() throws IOException {
        return read(note -> {});
    }

    // The reader replaces the bytes of a legacy code page. Ids and keys are ASCII, so only other columns change.
    private Stream<TableRow> read(Consumer<String> notes) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw new TableException("must be a file that exists. It cannot be a pipe.");
        }
        var text = new BufferedReader(Encodings.reader(Files.newInputStream(file), UTF_8));
        try {
            TableHead head = TableHead.read(text, schema);
            CSVFormat format = head.format();
            Iterator<RawRow> rows = format == null
                    ? new JsonRows(new RowLimit(text), head.lines(), schema)
                    : new CsvRows(new RowLimit(text), head, format, schema, notes);
            return Streams.stream(rows)
                    .map(row -> RowCheck.of(row, schema.needsKeys()))
                    .onClose(() -> IOUtils.closeQuietly(text));
        } catch (IOException | RuntimeException e) {
            text.close();
            throw e;
        }
    }

    private void addClosingCount(String note) {
        Matcher count = CLOSING_COUNT.matcher(note);
        if (count.find()) {
            closingCounts.addAndGet(Long.parseLong(count.group(1)));
        }
    }
}
