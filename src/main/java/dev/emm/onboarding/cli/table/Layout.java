package dev.emm.onboarding.cli.table;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One way to split a table's text into rows and cells. */
interface Layout {

    interface RowCursor {

        /** The next row, or null at the end. Text that does not fit the layout is a {@link TableException}. */
        @Nullable
        RawRow next() throws IOException;
    }

    /** Starts on text that stands behind the header. */
    RowCursor open(TableText text) throws IOException;

    /** Whether its writers put quotes around a cell that has line breaks. */
    boolean quotesCells();
}
