package dev.emm.onboarding.cli.table;

import java.io.Reader;
import org.apache.commons.io.input.ProxyReader;

/** Refuses a row that is too long. After a quote that is not closed, a parser would read the whole file into memory. */
final class RowLimit extends ProxyReader {

    private static final int LONGEST_ROW = 1_000_000;

    // What a parser has read ahead counts toward the row before.
    private static final int READ_AHEAD = 16_384;

    private long line = 1;
    private long length;

    RowLimit(Reader text) {
        super(text);
    }

    void startRowAt(long firstLine) {
        line = firstLine;
        length = 0;
    }

    @Override
    protected void afterRead(int characters) {
        length += characters;
        if (length > LONGEST_ROW + READ_AHEAD) {
            throw new TableException(
                    ("has a row of more than 1,000,000 characters, from line %s. Most likely a quote is"
                                    + " not closed there. If the row is whole, export only the columns that are needed.")
                            .formatted(line));
        }
    }
}
