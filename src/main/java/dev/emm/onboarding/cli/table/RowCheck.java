package dev.emm.onboarding.cli.table;

import dev.emm.onboarding.cli.table.Columns.Heading;
import dev.emm.onboarding.core.text.SecretText;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Checks a row's cells before any of them is sent or printed. No message quotes a cell. */
final class RowCheck {

    private static final int SHORTEST_PIECE = 8;

    // A prompt, a client's error, or the dashes under columns of a fixed width.
    private static final Pattern TRANSCRIPT = Pattern.compile("\\s*+(?:(?:SQL|sqlite|mysql|\\d{1,3})>|\\w+[=-][#>] "
            + "|(?:ORA-\\d+|ERROR|FATAL|psql|Sqlcmd|(?:Parse |Runtime )?[Ee]rror)(?::| \\d| at | near )|Msg \\d"
            + "|\\+?-{2,}+[+ ]++--|-\\[ RECORD )");

    private RowCheck() {}

    /** A terminal wraps and cuts values, and a client that reports an error may have left rows out. */
    static void refuseTranscript(String text, long line) {
        if (TRANSCRIPT.matcher(text).lookingAt()) {
            throw new TableException(
                    "is a terminal's transcript: line %s has a prompt, an error, or columns of a fixed width. %s"
                            .formatted(line, TableException.HOW_TO_EXPORT));
        }
    }

    static TableRow of(RawRow row, boolean needsKey) {
        String id = CellShapes.id(row.value(Heading.ID)).orElse("");
        Optional<String> flaw = flawOfShape(row).or(() -> flawOfCells(row, id, needsKey));
        if (flaw.isPresent()) {
            // In a row that is out of order, the id's cell may hold anything.
            return TableRow.flawed(row.line(), CellShapes.isGoogleId(id) ? id : "", flaw.get());
        }
        String account = row.value(Heading.ACCOUNT);
        String key = row.value(Heading.KEY);
        boolean isPath = CellShapes.namesKeyFile(key) && key.length() < CellShapes.SHORTEST_KEY;
        return new TableRow(
                row.line(),
                id,
                account.isEmpty() ? null : account,
                new SecretText(key.isEmpty() || isPath ? "" : row.columns().cell(row.cells(), Heading.KEY)),
                new SecretText(isPath ? key : row.value(Heading.KEY_FILE)),
                null);
    }

    private static Optional<String> flawOfShape(RawRow row) {
        List<String> cells = row.cells();
        int width = row.columns().width();
        if ((cells.size() == 1 && width > 1) || !cells.stream().skip(width).allMatch(String::isBlank)) {
            return Optional.of(
                    "The header has %s cells, and this row %s. A key with commas or line breaks needs quotes."
                                    .formatted(width, cells.size())
                            + " " + TableException.HOW_TO_EXPORT);
        }
        return row.columns()
                .ambiguous()
                .map("Two cells of this row could be its %s. Give the table a header, with each name once."::formatted);
    }

    private static Optional<String> flawOfCells(RawRow row, String id, boolean needsKey) {
        String account = row.value(Heading.ACCOUNT);
        if (row.value(Heading.ID).isEmpty()) {
            return Optional.of("The enterprise id is missing.");
        }
        if (id.isEmpty() || (!CellShapes.isGoogleId(id) && row.cells().stream().anyMatch(CellShapes::isGoogleId))) {
            return Optional.of("The column \"id\" does not hold an enterprise id, such as LC04ebru7b."
                    + " Check that the header fits the rows"
                    + (needsKey ? ", or name another column with --id-column." : "."));
        }
        if (!account.isEmpty() && !CellShapes.isAddress(account)) {
            return Optional.of(
                    "The column \"account email\" does not hold an address. Check that the header fits the rows.");
        }
        if (needsKey && CellShapes.isRawBytes(row.value(Heading.KEY))) {
            return Optional.of("The key is PKCS#12 that was saved as text, which has lost some of its bytes."
                    + " Export it as hex or base64, as with hex(key).");
        }
        return needsKey && !CellShapes.isGoogleId(id) && !hasWholeKey(row, id)
                ? Optional.of("The row has no whole key, or its id is a piece of one.")
                : Optional.empty();
    }

    /** An id in another form than Google's could be a key's last line, so it is taken only beside a whole key. */
    private static boolean hasWholeKey(RawRow row, String id) {
        String key = row.value(Heading.KEY);
        return key.isEmpty()
                ? !row.value(Heading.KEY_FILE).isEmpty()
                : (key.length() >= CellShapes.SHORTEST_KEY || CellShapes.holdsKey(key) || CellShapes.namesKeyFile(key))
                        && (id.length() < SHORTEST_PIECE || !key.contains(id));
    }
}
