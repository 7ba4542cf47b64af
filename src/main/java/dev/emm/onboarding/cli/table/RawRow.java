package dev.emm.onboarding.cli.table;

import dev.emm.onboarding.core.text.InputSanitizer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A row as its layout splits it. Nothing in it has been checked, and it may be no data at all.
 *
 * @param isText whether it stands among lines of text, which may be a title or a footer as well
 */
record RawRow(long line, List<String> cells, Columns columns, boolean isText) {

    /** @param header absent if the table has none */
    static RawRow ofText(long line, List<String> cells, @Nullable Columns header) {
        return new RawRow(line, cells, header == null ? Columns.byContent(cells) : header, true);
    }

    String value(Columns.Heading column) {
        return CellShapes.value(columns.cell(cells, column));
    }

    String text() {
        return InputSanitizer.strip(String.join(" ", cells));
    }

    @Override
    public String toString() {
        return "line " + line;
    }
}
