package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.Encodings;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;

/**
 * A CSV file as a database or a spreadsheet exports it. It is read through once before anything is sent, so that a
 * broken export is refused whole.
 */
record KeyTable(Path file, Charset charset, TableHeader header, CSVFormat format, long size) implements FleetSource {

    private static final int LAST_LINE_FOR_HEADER = 50;

    static KeyTable at(Path file) throws IOException {
        Charset charset;
        try (InputStream in = Files.newInputStream(file)) {
            charset = Encodings.detect(in.readNBytes(4), UTF_8);
        }
        TableHeader header = findHeader(file, charset);
        var lastGoodLine = new AtomicLong();
        // MySQL escapes a quote with a backslash, where others double it.
        for (CSVFormat format : new CSVFormat[] {
            header.format(), header.format().builder().setEscape('\\').get()
        }) {
            try (Stream<FleetEntry> entries = new KeyTable(file, charset, header, format, 0).entries(lastGoodLine)) {
                return new KeyTable(file, charset, header, format, entries.count());
            } catch (UncheckedIOException otherDialect) {
                // The next dialect may fit.
            }
        }
        throw new FleetException(("%s is not valid CSV from line %s: a quote is not closed or not doubled,"
                        + " or the file is cut short.")
                .formatted(file, lastGoodLine.get() + 1));
    }

    @Override
    public Stream<FleetEntry> entries() throws IOException {
        return entries(new AtomicLong());
    }

    private Stream<FleetEntry> entries(AtomicLong lastLine) throws IOException {
        BufferedReader reader = open(file, charset);
        for (int line = 0; line < header.line(); line++) {
            reader.readLine();
        }
        lastLine.set(header.line());
        CSVParser rows = format.parse(reader);
        return rows.stream()
                .flatMap(row -> {
                    long firstLine = lastLine.getAndSet(header.line() + rows.getCurrentLineNumber()) + 1;
                    return header.entry("line " + firstLine, row.toList(), file).stream();
                })
                .onClose(() -> close(rows));
    }

    // Line by line, because a title need not be valid CSV.
    private static TableHeader findHeader(Path file, Charset charset) throws IOException {
        try (BufferedReader reader = open(file, charset)) {
            Iterator<String> lines = reader.lines().iterator();
            for (int line = 1; line <= LAST_LINE_FOR_HEADER && lines.hasNext(); line++) {
                String text = lines.next();
                if (line == 1 && text.startsWith("PK\3\4")) {
                    throw new FleetException(file + " is a workbook or an archive. Save it as CSV, or unpack it.");
                }
                Optional<TableHeader> header = TableHeader.in(text.replace("\uFEFF", ""), line);
                if (header.isPresent()) {
                    return header.get();
                }
            }
        }
        throw new FleetException(file + " has no header row that names the columns: \"id\" or \"enterprise id\","
                + " \"key\" or \"key file\", and optionally \"account email\".");
    }

    // Bytes of a legacy code page are replaced. Ids and keys are ASCII, so that touches other columns only.
    private static BufferedReader open(Path file, Charset charset) throws IOException {
        return new BufferedReader(new InputStreamReader(Files.newInputStream(file), charset));
    }

    private static void close(CSVParser rows) {
        try {
            rows.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
