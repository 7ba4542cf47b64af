package dev.emm.onboarding.cli.table;

import org.jspecify.annotations.Nullable;

/** The header's names that the user has chosen. A null stands for the column's usual names. */
public record ColumnNames(
        @Nullable String id, @Nullable String key, @Nullable String account) {

    public static final ColumnNames USUAL = new ColumnNames(null, null, null);
}
