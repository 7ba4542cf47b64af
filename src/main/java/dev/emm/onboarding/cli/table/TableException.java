package dev.emm.onboarding.cli.table;

/** Refuses a whole table. Its message is for the user, and quotes nothing of the file but the names of its columns. */
public final class TableException extends RuntimeException {

    static final String HOW_TO_EXPORT = "Export it to a file as CSV with a header: psql --csv, sqlite3 -csv -header,"
            + " mysql --batch, sqlplus -S -M \"CSV ON\", or Save As in a spreadsheet.";

    TableException(String message) {
        super(message, null, false, false);
    }
}
