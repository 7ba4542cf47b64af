package dev.emm.onboarding.cli.table;

import dev.emm.onboarding.core.text.InputSanitizer;
import java.util.List;

/** A row as the parser has split it. Its cells are unchecked, so none may be printed. */
record RawRow(long line, List<String> cells, Columns columns) {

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
