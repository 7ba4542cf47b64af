package dev.emm.onboarding.cli.table;

import static java.util.stream.Collectors.joining;

import dev.emm.onboarding.cli.table.Columns.Heading;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The columns that a command needs from a table, and the names under which it looks for them. */
record TableSchema(boolean needsKeys, ColumnNames chosen) {

    private static final int MOST_NAMES_SHOWN = 40;

    List<String> namesOf(Heading column) {
        return switch (column) {
            case ID -> chosenOr(chosen.id(), "enterprise id", "id");
            case KEY -> chosenOr(chosen.key(), "key", "private key");
            case KEY_FILE -> chosen.key() == null ? List.of("key file") : List.of();
            case ACCOUNT -> chosenOr(chosen.account(), "account email", "service account email", "client email");
        };
    }

    boolean needsHeader() {
        return !chosen.equals(ColumnNames.USUAL);
    }

    boolean isMetBy(Columns columns) {
        return missingFrom(columns).isEmpty();
    }

    /** Says which columns this header lacks, which it has, and how to choose among them. */
    TableException unmetBy(List<String> header) {
        String found = header.stream()
                .limit(MOST_NAMES_SHOWN)
                .map(name -> CellShapes.isColumnName(name) ? name.strip() : "?")
                .collect(joining(", "));
        return new TableException("has the columns %s. %s"
                .formatted(found, String.join(" ", missingFrom(Columns.named(header, this)))));
    }

    private List<String> missingFrom(Columns columns) {
        List<String> missing = new ArrayList<>();
        if (!columns.has(Heading.ID)) {
            missing.add(advice(Heading.ID, "ids", "--id-column"));
        }
        if (needsKeys && !columns.has(Heading.KEY) && !columns.has(Heading.KEY_FILE)) {
            missing.add(advice(Heading.KEY, "keys", "--key-column"));
        }
        if (chosen.account() != null && !columns.has(Heading.ACCOUNT)) {
            missing.add(advice(Heading.ACCOUNT, "accounts", "--account-column"));
        }
        return missing;
    }

    // Only the command that reads keys has the options.
    private String advice(Heading column, String content, String option) {
        return "None is called \"%s\": %s."
                .formatted(
                        String.join("\" or \"", namesOf(column)),
                        needsKeys
                                ? "name the column of the %s with %s".formatted(content, option)
                                : "rename the column of the " + content);
    }

    private static List<String> chosenOr(@Nullable String name, String... usual) {
        return name == null ? List.of(usual) : List.of(name);
    }
}
