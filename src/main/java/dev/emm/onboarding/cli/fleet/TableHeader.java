package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.core.text.InputSanitizer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;

/** A CSV file's header row, which tells its delimiter and what each cell of a row means. */
record TableHeader(int line, CSVFormat format, List<String> names) {

    // A table with both has its own row number in "id".
    private static final List<String> ID = List.of("enterpriseid", "id");
    private static final List<String> KEY = List.of("key", "privatekey");
    private static final List<String> KEY_FILE = List.of("keyfile");
    private static final List<String> ACCOUNT = List.of("accountemail", "serviceaccountemail", "clientemail");

    private static final Pattern NULL = Pattern.compile("(?i)null|\\\\N");
    // Blank rows, and the rules and counts that database clients print.
    private static final Pattern DECORATION = Pattern.compile("[\\s+=-]*+|\\(\\d+ rows?( affected)?\\)");

    static Optional<TableHeader> in(String text, int line) {
        return Stream.of(',', ';', '\t', '|')
                .map(delimiter -> CSVFormat.RFC4180
                        .builder()
                        .setDelimiter(delimiter)
                        .setIgnoreSurroundingSpaces(true)
                        .get())
                .map(format -> new TableHeader(line, format, names(cells(text, format))))
                .filter(header -> header.column(ID) >= 0 && (header.column(KEY) >= 0 || header.column(KEY_FILE) >= 0))
                .findFirst();
    }

    /** Empty for a row that holds no data. */
    Optional<FleetEntry> entry(String place, List<String> cells, Path table) {
        if (DECORATION.matcher(InputSanitizer.strip(String.join("", cells))).matches()
                || names(cells).equals(names)) {
            return Optional.empty();
        }
        if (cells.size() == 1 || !cells.stream().skip(names.size()).allMatch(String::isBlank)) {
            return Optional.of(FleetEntry.flawed(
                    place,
                    "The header has %s cells, and this row %s. A key with commas or line breaks needs quotes."
                            .formatted(names.size(), cells.size())));
        }
        String account = cell(cells, ACCOUNT);
        return Optional.of(
                FleetEntry.of(place, cell(cells, ID), account.isEmpty() ? null : account, () -> key(cells, table)));
    }

    private byte[] key(List<String> cells, Path table) throws IOException {
        String key = cell(cells, KEY);
        String file = cell(cells, KEY_FILE);
        if (!key.isEmpty()) {
            return cells.get(column(KEY)).getBytes(UTF_8);
        }
        if (file.isEmpty()) {
            throw new IOException("The row has no key.");
        }
        try {
            return FleetEntry.readFile(table.resolveSibling(file.replace('\\', '/')));
        } catch (InvalidPathException e) {
            throw new IOException("The key file's cell is not a path.");
        }
    }

    private String cell(List<String> cells, List<String> spellings) {
        int column = column(spellings);
        String value = column < 0 || column >= cells.size() ? "" : InputSanitizer.strip(cells.get(column));
        return NULL.matcher(value).matches() ? "" : value;
    }

    private int column(List<String> spellings) {
        String name = spellings.stream().filter(names::contains).findFirst().orElse(spellings.get(0));
        if (names.indexOf(name) != names.lastIndexOf(name)) {
            throw new FleetException("The header on line %s has two columns named %s.".formatted(line, name));
        }
        return names.indexOf(name);
    }

    private static List<String> names(List<String> cells) {
        return cells.stream()
                .map(cell -> cell.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", ""))
                .toList();
    }

    private static List<String> cells(String text, CSVFormat format) {
        try (CSVParser row = CSVParser.parse(text, format)) {
            return row.stream().flatMap(cells -> cells.stream()).toList();
        } catch (IOException | UncheckedIOException notThisDelimiter) {
            return List.of();
        }
    }
}
