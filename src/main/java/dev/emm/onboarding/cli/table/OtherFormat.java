package dev.emm.onboarding.cli.table;

import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;

/** What people hand in for a table, and which is not read. Each is known by its first lines. */
enum OtherFormat {
    ARCHIVE(
            "\\APK\\x03\\x04|\\A\\x1f.\\x08|\\A\\P{ASCII}++\\x11",
            "is a workbook or an archive. Save it as CSV, or unpack it."),
    DATABASE("\\A(?:SQLite format 3|PGDMP)", "is a database, not an export. " + TableException.HOW_TO_EXPORT),
    SQL("(?m)^(?:INSERT INTO|COPY .* FROM stdin|CREATE TABLE)", "is SQL statements. " + TableException.HOW_TO_EXPORT),
    MARKUP(
            "(?im)^\\s*+<(?:\\?xml|!doctype|html|table|tr)\\b|^\\\\begin\\{|^\\.TS$|^\\|====",
            "is markup, such as HTML, XML or LaTeX. " + TableException.HOW_TO_EXPORT),
    EXPANDED(
            "(?im)^.{0,2}\\[ RECORD 1 ]|^\\*++ 1\\. row|^[ -]*+(?:enterprise.?)?id *+[|=:,\\t] *+\"?"
                    + CellShapes.GOOGLE_ID,
            "has one value on each line, as psql -x, sqlite3 -line and YAML have. " + TableException.HOW_TO_EXPORT),
    LITERALS("(?m)^\"[^\"]*+\" \"|,unistr\\('", "is literals of Tcl or SQL. " + TableException.HOW_TO_EXPORT),
    CONTROL_CHARACTERS("\\w\\x1f[\\w{]", "has control characters between its cells. " + TableException.HOW_TO_EXPORT);

    private final Pattern sign;
    private final String complaint;

    OtherFormat(String sign, String complaint) {
        this.sign = Pattern.compile(sign);
        this.complaint = complaint;
    }

    static Optional<String> complaintAbout(String head) {
        return Arrays.stream(values())
                .filter(format -> format.sign.matcher(head).find())
                .map(format -> format.complaint)
                .findFirst();
    }
}
