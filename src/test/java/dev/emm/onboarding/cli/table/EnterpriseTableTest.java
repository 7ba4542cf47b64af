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
        return Stream.of(
                argumentSet("clean", CLEAN),
                argumentSet("CR alone", CLEAN.replace('\n', '\r')),
                argumentSet("no header", "LC1,$K,\nLC2,$K,$A\n"),
                argumentSet("no header, and other columns", "7|Acme|$K|LC1|\n8|B, Inc|$K|LC2|$A\n"),
                argumentSet("the header sorted in", "LC1,$K,\nid,key,account email\nLC2,$K,$A\n"),
                argumentSet("psql -A", "id|key|account_email\nLC1|$K|\nLC2|$K|$A\n(2 rows)\n"),
                argumentSet(
                        "sqlcmd -W -s,",
                        "id,key,account_email\n--,---,---\nLC1,$K,NULL\nLC2,$K,$A\n\n(2 rows affected)"),
                argumentSet("an underlined title", "Keys, all of them\n-----------------\n\n" + CLEAN),
                argumentSet("a title, and no header", "Our keys\n\nLC1;$K;\nLC2;$K;$A\n"),
                argumentSet(
                        "a private_key column", "id,private_key,service_account,client_email\nLC1,$K,,\nLC2,$K,,$A"),
                argumentSet(
                        "psql, with a note in quotes", "id|key|account_email|note\nLC1|$K||\"A\" Inc\nLC2|$K|$A|\n"),
                argumentSet("COPY", "LC1\t$K\t\\N\nLC2\t$K\t$A\n\\.\n"),
                argumentSet("sqlite3 -quote", "'id','key','account_email'\n'LC1','$W',NULL\n'LC2','$K','$A'\n"),
                argumentSet("MySQL's OUTFILE", "id\tkey\taccount email\nLC1\t$E\t\\N\nLC2\t$E\t$A\n"),
                argumentSet("the same, with no header", "LC1\t$E\t\\N\nLC2\t$E\t$A\n"),
                argumentSet("the same, with commas", "id,account email,key\nLC1,\\N,$E\nLC2,$A,$E\n"),
                argumentSet(
                        "JSON Lines",
                        "{\"id\":\"LC1\",\"key\":\"$K\"}\r\n\n{\"key\":\"$K\",\"accountEmail\":\"$A\",\"id\":\"LC2\"}"),
                argumentSet(
                        "a JSON array",
                        "\ufeff[\n {\n  \"ID\": \"LC1\", \"key\": \"$K\", \"account_email\": null, \"tags\": [{}]\n },\n {\"id\": \"LC2\", \"key\": \"$K\", \"account email\": \"$A\"}\n]\n"),
                argumentSet(
                        "Python's NaN, and a trailing comma",
                        "[{\"id\":\"LC1\",\"key\":\"$K\",\"account_email\":NaN},[\"LC2\",\"$K\",\"$A\"],]"),
                argumentSet("a title with a comma, and tabs", "Keys, all of them\nLC1\t$K\t\nLC2\t$K\t$A\n"),
                argumentSet("arrays in an array", "[[\"LC1\",\"$K\",null],[\"LC2\",\"$K\",\"$A\"]]"),
                argumentSet("two arrays, joined", "[{\"id\":\"LC1\",\"key\":\"$K\"}]\n[[\"LC2\",\"$K\",\"$A\"]]"));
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
                "Exported to /home/oracle/exports/2026-12-20/emm/fleet_keys.csv",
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
                "17,0\ufffd\b,|line 4: The key is PKCS#12 that was saved as text",
                "ab12cd34,$A,|line 4: The row has no whole key"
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
                Arguments.of("LC3 keys/a.json\nid,key\nLC1,$K", "no header row"),
                Arguments.of("[]", "lists no enterprise"),
                Arguments.of("id,old_key\nLC1,$K", "has the columns id, old_key."),
                Arguments.of("id|key\nLC1|$W\n", "several lines with no quotes around it, at line 3. Export it"),
                Arguments.of("LC1|{\n  \"type\": \"service_account\",\n}|", "several lines with no quotes"),
                Arguments.of("acme,\"-----BEGIN PRIVATE KEY-----\n$W\"\nid,key\nLC1,$K", "no header row"),
                Arguments.of("id,key,note\nLC1,$K,\"5 inch\nLC2,$K,7 inch\"\n", "other rows in it, from line 2"),
                Arguments.of("id,key\nLC1,$K\nLC2,\"" + "LC3,$K\n".repeat(1800), "1,000,000 characters, from line 3"),
                Arguments.of(
                        "[{\"id\":\"LC1\",\"key\":\"$K\"},\n{\"id\":\"LC2\",\"key\":\"$K\"}",
                        "not valid JSON from line 2"),
                Arguments.of(
                        "{\"id\":\"LC1\",\"key\":\"$K\"}\n{\"id\":\"LC2\",\"key\":$K}", "not valid JSON from line 2"),
                Arguments.of("{\"rows\":[{\"id\":\"LC1\",\"key\":\"$K\"}]}", "jq -c"),
                Arguments.of("{\"id\":\"LC1\",\"key\":\"$K\"}\n(1 row)", "not valid JSON from line 2"),
                Arguments.of(" id = LC1\nkey = $K", "sqlite3 -csv -header"),
                Arguments.of("INSERT INTO t VALUES('LC1','$K');", "psql --csv"),
                Arguments.of("<TR><TD>LC1</TD>\n<TD>$K</TD>", "psql --csv"),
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

    @ParameterizedTest
    @ValueSource(
            strings = {
                " id  | key\n-----+----\n LC1 | $K\n(1 row)\n",
                "+----+-----+\n| id | key |\n+----+-----+\n| LC1 | $K |\n",
                "\u250c\u2500\u2510\n\u2502 id \u2502 key \u2502\n\u2502 LC1 \u2502 $K \u2502\n",
                "id    key\n----- ----\nLC1   $K\n",
                "ID\t KEY\n-------- ---\nLC1\t $K\n",
                "LC1   $K\n",
                " row_to_json \n-----\n {\"id\":\"LC1\",\"key\":\"$K\"}\n(1 row)\n",
                "-[ RECORD 1 ]--\nid  | LC1\nkey | $K",
                "SQL> select id, key from keys;\nid,key\nLC1,$K\n",
                "emm=# \\copy keys to stdout csv header\nid,key\nLC1,$K\n",
                "id,key\nLC1,$K\nSQL> spool off\n",
                "id,key\nLC1,$K\nORA-01555: snapshot too old\n"
            })
    void aTerminalsTranscriptIsRefusedWithAnExportOptionThatWorks(String transcript) {
        assertThatThrownBy(() -> keys(transcript))
                .isInstanceOf(TableException.class)
                .hasMessageMatching(".*(psql --csv|only with -At).*")
                .hasMessageNotContaining(KEY.substring(0, 8));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Fleet, 2026\nid,name,enterprise_id,esa_email,esa_key\n7,Acme,LC1,$A,$K\n",
                "{\"id\":7,\"name\":\"Acme\",\"enterprise_id\":\"LC1\",\"esa_email\":\"$A\",\"esa_key\":\"$K\"}"
            })
    void columnsWithOtherNamesAreListedAndCanBeChosen(String text) throws IOException {
        Path file = write(folder, text);

        assertThatThrownBy(() -> keys(text))
                .hasMessageContainingAll("id, name, enterprise_id, esa_email, esa_key.", "--key-column")
                .hasMessageNotContainingAny("--id-column", "psql --csv");
        assertThatThrownBy(() -> EnterpriseTable.ofKeys(file, new ColumnNames("tenant", "esa_key", "mail")))
                .hasMessageContainingAll("\"tenant\"", "--id-column", "\"mail\"", "--account-column");
        assertThat(describe(EnterpriseTable.ofKeys(file, new ColumnNames(null, "ESA key", "esa_email"))))
                .containsExactly("LC1 " + ACCOUNT + " " + KEY);
    }

    @Test
    void aChosenColumnOutranksTheUsualOne() throws IOException {
        Path file = write(folder, "id;Kundennummer;key;key file;Schl\u00fcssel\nLC7;LC1;old;old.json;$K\n");

        assertThat(describe(EnterpriseTable.ofKeys(file, new ColumnNames("kundennummer", "Schl\u00fcssel", null))))
                .containsExactly("LC1 null " + KEY);
    }

    @Test
    void aChosenColumnNeedsAHeader() {
        assertThatThrownBy(() -> EnterpriseTable.ofKeys(write(folder, "LC1,$K"), new ColumnNames(null, "key", null)))
                .hasMessageContaining("no header row");
    }

    @Test
    void aKeyInAnyEncodingKeepsItsRowFromPassingForANote() throws IOException {
        String byteaEscape = "0\\202\\011 ".repeat(100).strip();

        assertThat(keys("id,key\nacme," + byteaEscape)).containsExactly("acme null " + byteaEscape);
    }

    @Test
    void aRowWithNoKeyIsNoTitle() throws IOException {
        assertThat(keys("LC3,,\nLC1,$K,\n")).containsExactly("LC3 null ", "LC1 null " + KEY);
    }

    @Test
    void aJsonArrayMayBeOneLineOfAnyLength() throws IOException {
        assertThat(keys("[" + "{\"id\":\"LC1\",\"key\":\"$K\"},".repeat(2000) + "[\"LC2\",\"$K\"]]"))
                .hasSize(2001);
    }

    @Test
    void aKeyMayBeAnObjectWithinJson() throws IOException {
        assertThat(keys("[\n{\"id\":\"LC1\",\"key\":{\"a\":\"b\\n\"}},\n{\n\"key\":\"$K\"}]"))
                .containsExactly("LC1 null {\"a\":\"b\\n\"}", "line 3: The enterprise id is missing.");
    }

    @Test
    void aFooterThatCountsMoreRowsIsPointedOut() throws IOException {
        assertThat(ofKeys(write(folder, CLEAN + "(2 rows)")).warning()).isEmpty();
        assertThat(ofKeys(write(folder, CLEAN + "6 rows selected.")).warning())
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
                .hasMessageContaining("None is called \"enterprise id\" or \"id\"");
    }

    @Property(seed = "20261220", tries = 250)
    void nothingThatMayBeSentOrPrintedHoldsAPieceOfAKey(@ForAll long seed, @ForAll boolean needsKeys)
            throws IOException {
        Path file = Files.writeString(Files.createTempFile("fleet", ".csv"), SLIPPED.write(seed));
        String shown;
        try (Stream<TableRow> rows = (needsKeys ? ofKeys(file) : EnterpriseTable.ofIds(file)).rows()) {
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
        return describe(ofKeys(write(folder, text)));
    }

    private static EnterpriseTable ofKeys(Path file) throws IOException {
        return EnterpriseTable.ofKeys(file, ColumnNames.USUAL);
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
