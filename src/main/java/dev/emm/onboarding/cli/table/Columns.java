package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableListMultimap;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Which cell of a row holds what.
 *
 * @param width how many cells a row has
 * @param positions more than one for a column means that the table is ambiguous
 */
record Columns(int width, ImmutableListMultimap<Heading, Integer> positions) {

    enum Heading {
        ID,
        KEY,
        KEY_FILE,
        ACCOUNT;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', ' ');
        }
    }

    private static final CharMatcher LETTER_OR_DIGIT =
            CharMatcher.forPredicate(character -> Character.isLetterOrDigit(character));

    /** A column's earlier name wins: beside "enterprise id", an "id" is the table's own row number. */
    static Columns named(List<String> header, TableSchema schema) {
        List<String> names = normalise(header);
        var positions = ImmutableListMultimap.<Heading, Integer>builder();
        for (Heading column : Heading.values()) {
            normalise(schema.namesOf(column)).stream()
                    .filter(names::contains)
                    .limit(1)
                    .flatMap(name -> List.of(names.indexOf(name), names.lastIndexOf(name)).stream())
                    .distinct()
                    .forEach(position -> positions.put(column, position));
        }
        return new Columns(names.size(), positions.build());
    }

    /** For a row with no header. Its first cell is the id, unless another has the form of one. */
    static Columns byContent(List<String> cells) {
        int longest = cells.stream().mapToInt(String::length).max().orElse(0);
        boolean hasId = cells.stream().anyMatch(CellShapes::isGoogleId);
        var positions = ImmutableListMultimap.<Heading, Integer>builder();
        for (int position = 0; position < cells.size(); position++) {
            Optional<Heading> column = fitting(cells.get(position), longest);
            if (column.isPresent() || (position == 0 && !hasId)) {
                positions.put(column.orElse(Heading.ID), position);
            }
        }
        return new Columns(cells.size(), positions.build());
    }

    /** The names in lower case, without spaces and punctuation. */
    static List<String> normalise(List<String> names) {
        return names.stream()
                .map(name -> LETTER_OR_DIGIT.retainFrom(name.toLowerCase(Locale.ROOT)))
                .toList();
    }

    boolean has(Heading column) {
        return positions.containsKey(column);
    }

    Optional<Heading> ambiguous() {
        return Arrays.stream(Heading.values())
                .filter(column -> positions.get(column).size() > 1)
                .findFirst();
    }

    /** The cell as it stands; empty if the row has none there. */
    String cell(List<String> cells, Heading column) {
        return positions.get(column).stream()
                .filter(position -> position < cells.size())
                .map(cells::get)
                .findFirst()
                .orElse("");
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
        return Optional.of(Heading.KEY).filter(key -> cell.length() == longest && CellShapes.holdsKey(cell));
    }
}
