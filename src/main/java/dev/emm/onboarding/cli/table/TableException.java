package dev.emm.onboarding.cli.table;

import java.nio.file.Path;

/** Refuses a table whole. Its message is for the user, and quotes nothing of the file. */
public final class TableException extends RuntimeException {

    static final String HOW_TO_EXPORT = "Export it as CSV with a header: psql --csv, sqlite3 -csv -header,"
            + " mysql --batch, or SET MARKUP CSV ON in SQL*Plus.";

    private final long line;

    TableException(Path file, long line, String complaint) {
        super(file + " " + complaint, null, false, false);
        this.line = line;
    }

    /** How far the reading got. */
    long line() {
        return line;
    }
}
