package dev.emm.onboarding.cli.table;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Streams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A file with a row for each enterprise, as a database or a spreadsheet exports it. Opening it reads it through, so
 * that a broken export is refused whole, with a {@link TableException}. No more than one row is ever in memory.
 */
public final class EnterpriseTable {

    private final Path file;
    private final boolean needsKeys;
    private final int linesAbove;
    private final TableScan survey;

    private EnterpriseTable(Path file, boolean needsKeys) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw new TableException(file, 0, "must be a file that exists. It cannot be a pipe.");
        }
        TableStart start = TableStart.of(file, needsKeys);
        this.file = file;
        this.needsKeys = needsKeys;
        this.linesAbove = start.linesAbove();
        this.survey = bestOf(start.layouts());
        if (survey.rows() == 0) {
            throw empty(file);
        }
        if (!survey.hasIds()) {
            throw survey.layout() instanceof JsonLayout ? noIdMember(file) : TableStart.noHeader(file, needsKeys);
        }
    }

    /** A table with an id and a key or a key file in each row. */
    public static EnterpriseTable ofKeys(Path file) throws IOException {
        return new EnterpriseTable(file, true);
    }

    /** A table that needs only ids, or a bare list of them. */
    public static EnterpriseTable ofIds(Path file) throws IOException {
        return new EnterpriseTable(file, false);
    }

    /** How many rows it has, those with a flaw among them. */
    public long size() {
        return survey.rows();
    }

    /** A sentence for the user, if the file itself suggests that rows are missing. */
    public Optional<String> warning() {
        return Optional.of("%s has %s rows, but its footer counts %s. Check that none is missing."
                        .formatted(file, survey.rows(), survey.rowsByFooters()))
                .filter(warning -> survey.rowsByFooters() > survey.rows());
    }

    /** Reads the rows anew, as they are asked for. The caller closes the stream. */
    public Stream<TableRow> rows() throws IOException {
        var scan = new TableScan(file, linesAbove, survey.layout(), needsKeys);
        return Streams.stream(scan).onClose(scan::close);
    }

    static TableException empty(Path file) {
        return new TableException(file, 1, "lists no enterprise. The export that made it may have failed.");
    }

    /** The layout with the fewest flawed rows. If none fits, the one that got furthest tells why. */
    private TableScan bestOf(List<Layout> layouts) throws IOException {
        TableScan best = null;
        TableException furthest = null;
        for (Layout layout : layouts) {
            try (var scan = new TableScan(file, linesAbove, layout, needsKeys)) {
                scan.forEachRemaining(row -> {});
                best = best == null || scan.flawed() < best.flawed() ? scan : best;
                if (best.flawed() == 0) {
                    break;
                }
            } catch (TableException e) {
                furthest = furthest == null || e.line() >= furthest.line() ? e : furthest;
            }
        }
        if (best == null) {
            throw requireNonNull(furthest);
        }
        return best;
    }

    private static TableException noIdMember(Path file) {
        return new TableException(
                file,
                1,
                "has no member \"id\" or \"enterprise id\". Each row must be an object of its own, on a line or in"
                        + " an array. If the array is within an object, take it out, as with jq -c '.rows[]'.");
    }
}
