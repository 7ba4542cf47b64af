package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import dev.emm.onboarding.cli.table.Columns.Heading;
import dev.emm.onboarding.core.text.SecretText;
import java.util.List;
import java.util.Optional;

/** Checks a row's cells before any of them is sent or printed. Its sentences quote none. */
final class RowCheck {

    private static final int SHORTEST_PIECE = 8;

    private RowCheck() {}

    static TableRow of(RawRow row, boolean needsKey) {
        String id = CellShapes.id(row.value(Heading.ID)).orElse("");
        Optional<String> flaw = flawOfShape(row).or(() -> flawOfCells(row, id, needsKey));
        if (flaw.isPresent()) {
            // In a row that is out of order, the id's cell may hold anything.
            return TableRow.flawed(row.line(), CellShapes.isGoogleId(id) ? id : "", flaw.get());
        }
        String account = row.value(Heading.ACCOUNT);
        return new TableRow(
                row.line(),
                id,
                account.isEmpty() ? null : account,
                new SecretText(
                        row.value(Heading.KEY).isEmpty() ? "" : row.columns().cell(row.cells(), Heading.KEY)),
                new SecretText(row.value(Heading.KEY_FILE)),
                null);
    }

    /** Whether the row is no more than a further line of a key. */
    static boolean isPieceOfKey(RawRow row) {
        String id = row.value(Heading.ID);
        String key = CharMatcher.whitespace().removeFrom(row.value(Heading.KEY));
        return row.isText()
                && !CellShapes.isGoogleId(id)
                && key.length() < CellShapes.SHORTEST_KEY
                && ((id.isEmpty() && !key.isEmpty()) || !CellShapes.holdsNoKey(" " + row.text() + " "));
    }

    private static Optional<String> flawOfShape(RawRow row) {
        List<String> cells = row.cells();
        int width = row.columns().names().size();
        if (!CellShapes.isGoogleId(row.value(Heading.ID)) && Surroundings.isError(row)) {
            return Optional.of("The export reports an error here, so rows may be missing from it.");
        }
        if ((cells.size() == 1 && width > 1) || !cells.stream().skip(width).allMatch(String::isBlank)) {
            return Optional.of(
                    "The header has %s cells, and this row %s. A key with commas or line breaks needs quotes."
                                    .formatted(width, cells.size())
                            + " " + TableException.HOW_TO_EXPORT);
        }
        return row.columns()
                .repeated()
                .map("Two cells of this row could be its %s. Give the table a header, with each name once."::formatted);
    }

    private static Optional<String> flawOfCells(RawRow row, String id, boolean needsKey) {
        String account = row.value(Heading.ACCOUNT);
        if (row.value(Heading.ID).isEmpty()) {
            return Optional.of("The enterprise id is missing.");
        }
        if (id.isEmpty() || (!CellShapes.isGoogleId(id) && row.cells().stream().anyMatch(CellShapes::isGoogleId))) {
            return Optional.of("The column \"id\" does not hold an enterprise id, such as LC04ebru7b."
                    + " Check that the header fits the rows.");
        }
        if (!account.isEmpty() && !CellShapes.isAddress(account)) {
            return Optional.of(
                    "The column \"account email\" does not hold an address. Check that the header fits the rows.");
        }
        if (needsKey && CellShapes.isRawBytes(row.value(Heading.KEY))) {
            return Optional.of("The key is PKCS#12 that was saved as text, which has lost some of its bytes."
                    + " Export it as hex or base64, as with hex(key).");
        }
        return needsKey && !CellShapes.isGoogleId(id) && !vouchesFor(row, id)
                ? Optional.of("The row has no whole key, or its id is a piece of one.")
                : Optional.empty();
    }

    /** An id that is not as Google makes them may be a key's last line, unless a key stands beside it. */
    private static boolean vouchesFor(RawRow row, String id) {
        String key = row.value(Heading.KEY);
        return key.isEmpty()
                ? !row.value(Heading.KEY_FILE).isEmpty()
                : (key.length() >= CellShapes.SHORTEST_KEY || !CellShapes.holdsNoKey(key))
                        && (id.length() < SHORTEST_PIECE || !key.contains(id));
    }
}
