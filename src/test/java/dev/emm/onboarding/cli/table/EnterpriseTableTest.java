package dev.emm.onboarding.cli.table;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import dev.emm.onboarding.cli.table.SlippedTable.HeldKey;
import dev.emm.onboarding.core.google.keyfile.KeyForms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnterpriseTableTest {

    private static final String KEY = noise(1, 450);
    private static final String WRAPPED = KEY.replaceAll(".{76}", "$0\n");
    private static final String ACCOUNT = "esa@p.iam.gserviceaccount.com";
    private static final String CLEAN = "id,key,account email\nLC1,$K,\nLC2,$K,$A\n";
    private static final List<String> ROWS = List.of("LC1 null " + KEY, "LC2 " + ACCOUNT + " " + KEY);
    private static final SlippedTable SLIPPED = new SlippedTable(IntStream.rangeClosed(1, 3)
            .mapToObj(n -> {
                String pem = KeyForms.pem("PRIVATE KEY", Base64.getDecoder().decode(noise(n, 640)));
                return new HeldKey(
                        "LC0abcdef" + n,
                        ACCOUNT,
                        pem,
                        "{\n\"private_key\": \"%s\",\n\"a\": 1\n}".formatted(pem.replace("\n", "\\n")));
            })
            .toList());

    @TempDir
    Path folder;

    static Stream<Arguments> exports() {
        String wide = "%-10s %-600s %s\n";
        return Stream.of(
                argumentSet("clean", CLEAN),
                argumentSet("CR alone", CLEAN.replace('\n', '\r')),
                argumentSet("no header", "LC1,$K,\nLC2,$K,$A\n"),
                argumentSet("no header, and other columns", "7|Acme|$K|LC1|\n8|B, Inc|$K|LC2|$A\n"),
                argumentSet("the header sorted in", "LC1,$K,\nid,key,account email\nLC2,$K,$A\n"),
                argumentSet(
                        "psql",
                        " id  | key | account_email \n-----+-----+----\n LC1 | $K | \n LC2 | $K | $A\n(2 rows)\n\n"),
                argumentSet(
                        "psql, with a note in quotes", "id|key|account_email|note\nLC1|$K||\"A\" Inc\nLC2|$K|$A|\n"),
                argumentSet("COPY", "LC1\t$K\t\\N\nLC2\t$K\t$A\n\\.\n"),
                argumentSet("sqlite3 -quote", "'id','key','account_email'\n'LC1','$W',NULL\n'LC2','$K','$A'\n"),
                argumentSet(
                        "sqlite3 -box",
                        "\u250c\u2500\u2510\n| id | key | account_email |\n| LC1 | $K |  |\n| LC2 | $K | $A |\n\u2514\u2500\u2518\n"
                                .replace('|', '\u2502')),
                argumentSet("MySQL's OUTFILE", "id\tkey\taccount email\nLC1\t$E\t\\N\nLC2\t$E\t$A\n"),
                argumentSet("the same, with no header", "LC1\t$E\t\\N\nLC2\t$E\t$A\n"),
                argumentSet("the same, with commas", "id,account email,key\nLC1,\\N,$E\nLC2,$A,$E\n"),
                argumentSet(
                        "the same, through Windows",
                        "id\tkey\taccount email\nLC1\t%s\t\\N\nLC2\t$K\t$A\n"
                                .formatted(WRAPPED.replace("\n", "\\\n"))
                                .replace("\n", "\r\n")),
                argumentSet(
                        "sqlcmd",
                        "Changed database context to 'emm'.\n" + wide.formatted("id", "key", "account_email")
                                + wide.formatted("-".repeat(10), "-".repeat(600), "---")
                                + wide.formatted("LC1", KEY, "NULL") + wide.formatted("LC2", KEY, ACCOUNT)
                                + "\n(2 rows affected)\n"),
                argumentSet("sqlcmd -W", "id key account_email\n-- --- -------------\nLC1 $K NULL\nLC2 $K $A\n"),
                argumentSet(
                        "SQL*Plus, with tabs and pages",
                        "SQL> select n, id, key, account_email from keys;\n\nID\t ACCOUNT_EMAIL\t\t\t KEY\n-------- %s ---\nLC1\t\t\t\t\t $K\n\n\fID\t ACCOUNT_EMAIL\t\t\t KEY\n-------- %<s ---\nLC2\t $A\t $K\n\n2 rows selected.\n"
                                .formatted("-".repeat(31))),
                argumentSet(
                        "JSON Lines",
                        "{\"id\":\"LC1\",\"key\":\"$K\"}\r\n\n{\"key\":\"$K\",\"accountEmail\":\"$A\",\"id\":\"LC2\"}"),
                argumentSet(
                        "a JSON array",
                        "\ufeff[\n {\n  \"ID\": \"LC1\", \"key\": \"$K\", \"account_email\": null, \"tags\": [{}]\n },\n {\"id\": \"LC2\", \"key\": \"$K\", \"account email\": \"$A\"}\n]\n"),
                argumentSet("arrays in an array", "[[\"LC1\",\"$K\",null],[\"LC2\",\"$K\",\"$A\"]]"),
                argumentSet(
                        "JSON as psql frames it",
                        " row_to_json \n-----\n {\"id\":\"LC1\",\"key\":\"$K\"}\n {\"id\":\"LC2\",\"key\":\"$K\",\"account_email\":\"$A\"}\n(2 rows)\n"));
    }

    @ParameterizedTest
    @MethodSource("exports")
    void anExportReadsLikeACleanFile(String text) throws IOException {
        assertThat(keys(text)).isEqualTo(ROWS);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "6 rows selected.",
                "6 Zeilen ausgew\u00e4hlt.",
                "(6 \u884c)",
                "2 rows in set (0,00 sec)",
                "  2 record(s) selected.",
                "SQL> spool /home/oracle/exports/2026-12-20/emm/fleet_keys.json",
                "Disconnected from Oracle Database 19c Enterprise Edition Release 19.0.0.0.0 - Production",
                "Version 19.3.0.0.0",
                "Elapsed: 00:00:00.01",
                "Time: 0,512 ms",
                "Completion time: 2026-12-20T10:05:37.0174740+01:00",
                "mysql: [Warning] Using a password on the command line interface can be insecure.",
                "#TYPE System.Management.Automation.PSCustomObject",
                "-- Dump completed on 2026-12-20",
                "COPY 2",
                "SET",
                "Total,2,",
                "\u001a",
                "\0\0\0\0"
            })
    void whatToolsLeaveAroundTheDataIsIgnored(String line) throws IOException {
        assertThat(keys("Keys\n" + line + "\n" + CLEAN.replace("LC2", line + "\nLC2") + line))
                .isEqualTo(ROWS);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "LC3|LC3 (line 4): The header has 3 cells",
                "LC3 keys/a.json|line 4: The header has 3 cells",
                "# LC3,$K|line 4: The column \"id\" does not hold",
                ",$K,|line 4: The enterprise id is missing",
                "LC3,$A,$K|LC3 (line 4): The column \"account email\" does not hold an address",
                "$K,LC3,|line 4: The column \"id\" does not hold",
                "LC3,0\ufffd\b,|LC3 (line 4): The key is PKCS#12 that was saved as text",
                "ab12cd34,$A,|line 4: The row has no whole key",
                "ORA-01555: snapshot too old|line 4: The export reports an error"
            })
    void aLineThatMayStandForAKeyIsNeverIgnored(String line, String flaw) throws IOException {
        assertThat(keys(CLEAN + line)).hasSize(3).last().asString().startsWith(flaw);
    }

    @ParameterizedTest
    @ValueSource(strings = {"C03az79cb", "LC0AbCdEfG", "acme-1", "Customer_000042", "enterprise0000042", "17"})
    void anIdOfAnotherShapeIsTakenBesideAKey(String id) throws IOException {
        assertThat(keys("id,key\n" + id + ",$K")).containsExactly(id + " null " + KEY);
    }

    static Stream<Arguments> broken() {
        return Stream.of(
                Arguments.of("", "lists no enterprise"),
                Arguments.of("[]", "lists no enterprise"),
                Arguments.of("id,old_key\nLC1,$K", "no header row"),
                Arguments.of("id|key\nLC1|$W\n", "several lines with no quotes around it, at line 3. Export it as CSV"),
                Arguments.of("LC1|{\n  \"type\": \"service_account\",\n}|", "several lines with no quotes"),
                Arguments.of(
                        " id  | key\n-----+----\n LC1 | {%1$s+\n     |   \"type\": \"service_account\",%1$s+\n"
                                .formatted(" ".repeat(400)),
                        "several lines with no quotes"),
                Arguments.of(
                        " id  | key\n-----+----\n LC1 | ewogIC.\n     |.J0eXB1.\n", "several lines with no quotes"),
                Arguments.of("\"LC1\" \"$K\"", "Tcl"),
                Arguments.of("id,key,note\nLC1,$K,\"5 inch\nLC2,$K,7 inch\"\n", "other rows in it, from line 2"),
                Arguments.of("id,key\nLC1,$K\nLC2,\"" + "LC3,$K\n".repeat(1700), "1,000,000 characters, from line 3"),
                Arguments.of(
                        "[{\"id\":\"LC1\",\"key\":\"$K\"},\n{\"id\":\"LC2\",\"key\":\"$K\"}",
                        "not valid JSON from line 2"),
                Arguments.of(
                        "{\"id\":\"LC1\",\"key\":\"$K\"}\n{\"id\":\"LC2\",\"key\":$K}", "not valid JSON from line 2"),
                Arguments.of("{\"rows\":[{\"id\":\"LC1\",\"key\":\"$K\"}]}", "jq -c"),
                Arguments.of("-[ RECORD 1 ]--\nid  | LC1\nkey | $K", "psql -x"),
                Arguments.of(" id = LC1\nkey = $K", "sqlite3 -line"),
                Arguments.of("INSERT INTO t(n,id,key,x) VALUES(1,'LC1','$K',2);", "SQL statements"),
                Arguments.of("<TR><TD>LC1</TD>\n<TD>$K</TD>", "markup"),
                Arguments.of("PK\3\4abc", "workbook"));
    }

    @ParameterizedTest(name = "{index}: {1}")
    @MethodSource("broken")
    void aBrokenExportIsRefusedWhole(String text, String cause) {
        assertThatThrownBy(() -> keys(text))
                .isInstanceOf(TableException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining(KEY.substring(0, 8));
    }

    @Test
    void aKeyMayBeAnObjectWithinJson() throws IOException {
        assertThat(keys("[\n{\"id\":\"LC1\",\"key\":{\"a\":\"b\\n\"}},\n{\n\"key\":\"$K\"}]"))
                .containsExactly("LC1 null {\"a\":\"b\\n\"}", "line 3: The enterprise id is missing.");
    }

    @Test
    void aFooterThatCountsMoreRowsIsPointedOut() throws IOException {
        assertThat(EnterpriseTable.ofKeys(write(folder, CLEAN + "(2 rows)")).warning())
                .isEmpty();
        assertThat(EnterpriseTable.ofKeys(write(folder, CLEAN + "6 rows selected."))
                        .warning())
                .hasValueSatisfying(warning -> assertThat(warning).contains("has 2 rows, but its footer counts 6"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "LC1/LC2|null",
                "enterprises/LC1/LC2/|null",
                "id/LC1/LC2|null",
                "ID/-----/LC1/LC2/2 rows selected.|null",
                "[\"LC1\", \"LC2\"]|null",
                "LC1/LC2,$A|$A",
                "LC1 /LC2 $A|$A",
                "name;Enterprise ID;account email/A;LC1;/B;LC2;$A|$A",
                "{\"id\":\"LC1\"}/{\"id\":\"LC2\",\"accountEmail\":\"$A\"}|$A"
            })
    void aListOfIdsNeedsNeitherKeysNorAHeader(String lines, String account) throws IOException {
        assertThat(describe(EnterpriseTable.ofIds(write(folder, lines.replace('/', '\n')))))
                .containsExactly("LC1 null ", "LC2 " + account.replace("$A", ACCOUNT) + " ");
    }

    @Test
    void accountsWithoutIdsAreRefusedInTheTermsOfTheirFormat() {
        assertThatThrownBy(() -> EnterpriseTable.ofIds(write(folder, ACCOUNT + "\n")))
                .hasMessageContaining("no header row");
        assertThatThrownBy(() -> EnterpriseTable.ofIds(write(folder, "{\"account email\": \"" + ACCOUNT + "\"}\n")))
                .hasMessageContaining("no member");
    }

    @Property(seed = "20261220", tries = 250)
    void nothingThatMayBeSentOrPrintedHoldsAPieceOfAKey(@ForAll long seed, @ForAll boolean needsKeys)
            throws IOException {
        Path file = Files.writeString(Files.createTempFile("fleet", ".csv"), SLIPPED.write(seed));
        String shown;
        try (Stream<TableRow> rows = (needsKeys ? EnterpriseTable.ofKeys(file) : EnterpriseTable.ofIds(file)).rows()) {
            shown = rows.map(row -> row + " " + row.accountEmail() + " " + row.flaw())
                    .collect(joining("\n"));
        } catch (TableException refusal) {
            shown = refusal.getMessage();
        } finally {
            Files.delete(file);
        }
        assertThat(SLIPPED.piecesIn(shown)).isEmpty();
    }

    private List<String> keys(String text) throws IOException {
        return describe(EnterpriseTable.ofKeys(write(folder, text)));
    }

    private static Path write(Path folder, String text) throws IOException {
        return Files.writeString(
                folder.resolve("fleet.txt"),
                text.replace("$K", KEY)
                        .replace("$W", WRAPPED)
                        .replace("$E", WRAPPED.replace("\n", "\\\n"))
                        .replace("$A", ACCOUNT));
    }

    private static List<String> describe(EnterpriseTable table) throws IOException {
        try (Stream<TableRow> rows = table.rows()) {
            List<String> all = rows.map(row -> row.flaw() == null
                            ? row.id() + " " + row.accountEmail() + " "
                                    + row.key().reveal().replace("\n", "")
                            : row + ": " + row.flaw())
                    .toList();
            assertThat(all).hasSize((int) table.size());
            return all;
        }
    }

    private static String noise(int seed, int bytes) {
        byte[] random = new byte[bytes];
        new Random(seed).nextBytes(random);
        return Base64.getEncoder().encodeToString(random);
    }
}
