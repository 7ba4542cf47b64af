package dev.emm.onboarding.cli.table;

import com.google.common.collect.AbstractIterator;
import dev.emm.onboarding.cli.table.Columns.Heading;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** One pass over a table in one layout, which gives its rows and counts what it meets. */
final class TableScan extends AbstractIterator<TableRow> implements AutoCloseable {

    private final TableText text;
    private final Layout layout;
    private final Layout.RowCursor cursor;
    private final boolean needsKeys;
    private long rows;
    private long flawed;
    private long rowsByFooters;
    private boolean hasIds;

    TableScan(Path file, int linesAbove, Layout layout, boolean needsKeys) throws IOException {
        this.text = new TableText(file);
        this.layout = layout;
        this.needsKeys = needsKeys;
        try {
            for (int line = 0; line < linesAbove; line++) {
                text.startRow();
                text.readLine();
            }
            this.cursor = layout.open(text);
        } catch (IOException | RuntimeException e) {
            text.close();
            throw e;
        }
    }

    @Override
    protected @Nullable TableRow computeNext() {
        RawRow raw = nextData();
        if (raw == null) {
            return endOfData();
        }
        TableRow row = RowCheck.of(raw, needsKeys);
        // Without quotes, nothing tells a key's next line from a row whose id is missing.
        if (row.flaw() != null && !layout.quotesCells() && RowCheck.isPieceOfKey(raw)) {
            throw text.refusal("has a key that runs over several lines with no quotes around it, at line %s. "
                    + TableException.HOW_TO_EXPORT + " Select a binary key as hex.");
        }
        rows++;
        flawed += row.flaw() == null ? 0 : 1;
        hasIds |= raw.columns().has(Heading.ID);
        return row;
    }

    Layout layout() {
        return layout;
    }

    long rows() {
        return rows;
    }

    long flawed() {
        return flawed;
    }

    long rowsByFooters() {
        return rowsByFooters;
    }

    boolean hasIds() {
        return hasIds;
    }

    @Override
    public void close() {
        try {
            text.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private @Nullable RawRow nextData() {
        try {
            RawRow raw = cursor.next();
            for (; raw != null && Surroundings.include(raw); raw = cursor.next()) {
                rowsByFooters += Surroundings.rowsCountedIn(raw);
            }
            return raw;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
