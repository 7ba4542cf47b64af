package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * What each cell of a row means.
 *
 * @param names in lower case, without spaces and punctuation
 */
record Columns(List<String> names) {

    /** A column that is read, and its names. A table with both of the first two has its own row number in "id". */
    enum Heading {
        ID("enterpriseid", "id"),
        KEY("key", "privatekey"),
        KEY_FILE("keyfile"),
        ACCOUNT("accountemail", "serviceaccountemail", "clientemail");

        private final ImmutableList<String> spellings;

        Heading(String... spellings) {
            this.spellings = ImmutableList.copyOf(spellings);
        }
    }

    private static final CharMatcher ALPHANUMERIC =
            CharMatcher.inRange('a', 'z').or(CharMatcher.inRange('0', '9'));

    static Columns named(List<String> header) {
        return new Columns(header.stream()
                .map(cell -> ALPHANUMERIC.retainFrom(cell.toLowerCase(Locale.ROOT)))
                .toList());
    }

    /** For a row with no header. Where two cells fit one column, it is {@link #repeated}, so nothing is guessed. */
    static Columns byContent(List<String> cells) {
        int longest = cells.stream().mapToInt(String::length).max().orElse(0);
        List<String> names = new ArrayList<>();
        for (String cell : cells) {
            names.add(fitting(cell, longest)
                    .map(column -> column.spellings.get(0))
                    .orElse(""));
        }
        if (!names.isEmpty() && names.get(0).isEmpty()) {
            names.set(0, "id");
        }
        return new Columns(names);
    }

    boolean has(Heading column) {
        return nameOf(column).isPresent();
    }

    /** The name of a column that is read, if two have it. */
    Optional<String> repeated() {
        return Arrays.stream(Heading.values())
                .flatMap(column -> nameOf(column).stream())
                .filter(name -> names.indexOf(name) != names.lastIndexOf(name))
                .findFirst();
    }

    /** The cell as it stands; empty if the row has none there. */
    String cell(List<String> cells, Heading column) {
        return nameOf(column)
                .map(names::indexOf)
                .filter(index -> index < cells.size())
                .map(cells::get)
                .orElse("");
    }

    private Optional<String> nameOf(Heading column) {
        return column.spellings.stream().filter(names::contains).findFirst();
    }

    private static Optional<Heading> fitting(String cell, int longest) {
        if (cell.strip().length() >= CellShapes.SHORTEST_KEY || CellShapes.isRawBytes(cell)) {
            return Optional.of(Heading.KEY);
        }
        if (CellShapes.isGoogleId(cell)) {
            return Optional.of(Heading.ID);
        }
        if (CellShapes.isServiceAccount(cell)) {
            return Optional.of(Heading.ACCOUNT);
        }
        if (CellShapes.namesKeyFile(cell)) {
            return Optional.of(Heading.KEY_FILE).filter(file -> longest < CellShapes.SHORTEST_KEY);
        }
        return Optional.of(Heading.KEY).filter(key -> cell.length() == longest && !CellShapes.holdsNoKey(cell));
    }
}
