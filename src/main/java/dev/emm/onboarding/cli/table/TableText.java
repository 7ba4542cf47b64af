package dev.emm.onboarding.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.Encodings;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A table's characters, whatever its encoding and line ends. It counts lines, and ends a row that is too long before it
 * fills the heap. It hands out nothing beyond a line's end or a closing bracket, so no parser reads into the next row.
 */
final class TableText extends Reader {

    static final int LONGEST_ROW = 1_000_000;

    // Padding, DOS's end of file, a page break, and the byte-order marks of files that were joined.
    private static final String DROPPED = "\0\u001a\f\ufeff";

    private final Path file;
    private final Reader in;
    private final char[] buffer = new char[1 << 16];
    private int position;
    private int end;
    private int previous;
    private long line = 1;
    private long rowLine = 1;
    private int rowLength;

    // Bytes of a legacy code page are replaced. Ids and keys are ASCII, so that touches other columns only.
    TableText(Path file) throws IOException {
        Charset charset;
        try (InputStream head = Files.newInputStream(file)) {
            charset = Encodings.detect(head.readNBytes(4), UTF_8);
        }
        this.file = file;
        this.in = new InputStreamReader(Files.newInputStream(file), charset);
    }

    /** Starts to measure a new row, and gives its line. */
    long startRow() {
        return startRowAt(line);
    }

    /** The same, where a parser has read the row's start already, and perhaps up to the end of that line. */
    long startRowInLastLine() {
        return startRowAt(previous == '\n' ? line - 1 : line);
    }

    /** Refuses the table for the row that is being read. The complaint has a place for its line. */
    TableException refusal(String complaint) {
        return new TableException(file, rowLine, complaint.formatted(rowLine));
    }

    /** The next character, which stays to be read; -1 at the end. */
    int peek() throws IOException {
        while (fill()) {
            char next = buffer[position];
            if ((next >= ' ' && next != '\ufeff') || DROPPED.indexOf(next) < 0) {
                return next;
            }
            position++;
        }
        return -1;
    }

    /** The rest of the line, up to so many characters and without its end; null at the end of the file. */
    @Nullable
    String readLine(int most) throws IOException {
        if (peek() < 0) {
            return null;
        }
        var text = new StringBuilder();
        for (int next = 0; text.length() < most && (next = read()) >= 0 && next != '\n'; ) {
            text.append((char) next);
        }
        return text.toString().stripTrailing();
    }

    @Nullable
    String readLine() throws IOException {
        return readLine(Integer.MAX_VALUE);
    }

    @Override
    public int read() throws IOException {
        int next = peek();
        if (next < 0) {
            return next;
        }
        position++;
        // A lone CR ends a line. MySQL escapes only one character of a line's end, which an editor may have made two.
        if (next == '\r' && (peek() != '\n' || previous == '\\')) {
            position += peek() == '\n' ? 1 : 0;
            next = '\n';
        }
        line += next == '\n' ? 1 : 0;
        if (++rowLength > LONGEST_ROW) {
            throw refusal("has a row of more than 1,000,000 characters, from line %s. Most likely a quote is not closed"
                    + " there. If the row is whole, export only the columns that are needed.");
        }
        previous = next;
        return next;
    }

    @Override
    public int read(char[] into, int offset, int most) throws IOException {
        int count = 0;
        for (int next = 0; count < most && next != '\n' && next != '}' && next != ']'; count++) {
            next = read();
            if (next < 0) {
                return count == 0 ? -1 : count;
            }
            into[offset + count] = (char) next;
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    private long startRowAt(long first) {
        rowLine = first;
        rowLength = 0;
        return first;
    }

    private boolean fill() throws IOException {
        if (position >= end) {
            position = 0;
            end = in.read(buffer);
        }
        return position < end;
    }
}
