package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import dev.emm.onboarding.cli.table.ColumnNames;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class FleetSourceTest {

    private static final String QUOTED = "\"{\"\"a\"\":\n1}\"";
    private static final String CLEAN = "id,key,account email\nLC1," + QUOTED + ",\nLC2,MIIK,esa@example.com\n";

    @TempDir
    Path folder;

    static Stream<Arguments> exports() {
        return Stream.of(
                argumentSet("clean", CLEAN, UTF_8),
                argumentSet("a byte-order mark", "\ufeff" + CLEAN.replace("id,", "\"id\","), UTF_8),
                argumentSet("UTF-16", CLEAN, UTF_16),
                argumentSet("Excel's Unicode text", "\ufeff" + CLEAN.replace(',', '\t'), UTF_16LE),
                argumentSet("semicolons", "sep=;\r\n" + CLEAN.replace(',', ';'), UTF_8),
                argumentSet("blank rows", "\n" + CLEAN.replace("LC2", "\n,,\n \nLC2") + ",,\n\n", UTF_8),
                argumentSet("a title", "\"Cl\u00e9s\" of 2026; id, all\n\n" + CLEAN, ISO_8859_1),
                argumentSet("two exports joined", CLEAN.replace("LC2", "id,key,account email\nLC2"), UTF_8),
                argumentSet("psql", CLEAN.replace(",\n", ",NULL\n").replace(',', '|') + "(2 rows)\n", UTF_8),
                argumentSet("MySQL", CLEAN.replace("\"\"", "\\\"").replace(",\n", ",\\N\n"), UTF_8),
                argumentSet(
                        "other names and columns",
                        "id, Account_Email ,KEY,Enterprise ID,\n7,, " + QUOTED
                                + ", LC1\u00a0\n8,esa@example.com,MIIK,enterprises/LC2,",
                        UTF_8));
    }

    @ParameterizedTest
    @MethodSource("exports")
    void anExportReadsLikeACleanFile(String table, Charset charset) throws IOException {
        assertThat(read(Files.writeString(folder.resolve("fleet.csv"), table, charset)))
                .containsExactly("LC1 null {\"a\":\n1}", "LC2 esa@example.com MIIK");
    }

    @Test
    void keyFilesLieBesideTheTable() throws IOException {
        Files.writeString(Files.createDirectory(folder.resolve("keys")).resolve("a.p12"), "MIIK");

        assertThat(read(table("Key File,ID\nkeys\\a.p12,LC1\n\"keys/\nb.p12\",LC2\n,LC3\n")))
                .containsExactly(
                        "LC1 null MIIK",
                        "LC2 (line 3): The key file is missing, is a folder, or may not be read.",
                        "LC3 (line 5): The row has no key.");
    }

    @Test
    void aKeyThatHasSlippedOutOfItsCellIsNotShown() throws IOException {
        assertThat(read(table("id,key\nMIIEvQ\nMIIE+vQ,LC1\n" + "MIIE".repeat(16) + ",\nLC2,{a,b}\n")))
                .hasSize(4)
                .allMatch(entry -> entry.matches("(line \\d|LC2 \\(line 5\\)): .*") && !entry.contains("MIIE"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "acme MIIK|no header row",
                "id,key/|lists no enterprise",
                "id,key,Key/LC1,a,b|two columns named key",
                "id,key/LC1,a/LC2,\"MIIK/|not valid CSV from line 3"
            })
    void aBrokenExportIsRefusedWhole(String rows, String cause) {
        assertThatThrownBy(() -> read(table(rows.replace('/', '\n'))))
                .hasMessageContaining(cause)
                .hasMessageNotContaining("MIIK");
    }

    @Test
    void aFoldersFilesAreNamedForTheirEnterprises() throws IOException {
        for (String name : List.of("LC2.p12.b64", "LC1", ".DS_Store", "Thumbs.db", "LC3 (copy).json")) {
            Files.writeString(folder.resolve(name), "MIIK");
        }

        assertThat(read(folder))
                .containsExactly(
                        "LC1 null MIIK",
                        "LC2 null MIIK",
                        "LC3 (copy).json: The name must be an enterprise id, as in LC04ebru7b.json.");
    }

    @Test
    void litterInAFolderIsIgnoredUnlessItMayStandForAKey() throws IOException {
        for (String name : List.of(
                "LC1.json",
                "LC1.json~",
                "._LC1.json",
                ".LC1.json.swp",
                "README.md",
                "SHA256SUMS",
                ".LC2.json.icloud",
                "MIIEvQIBADANBgkq")) {
            Files.writeString(folder.resolve(name), "MIIK");
        }
        Files.writeString(folder.resolve("LC1.json.bak"), "another");

        assertThat(read(folder))
                .containsExactly(
                        ".LC2.json.icloud: The name must be an enterprise id, as in LC04ebru7b.json.",
                        "LC1 null MIIK",
                        "LC1 null another",
                        "file 4 by the order of names: The name must be an enterprise id, as in LC04ebru7b.json.");
    }

    private Path table(String text) throws IOException {
        return Files.writeString(folder.resolve("fleet.csv"), text);
    }

    private static List<String> read(Path path) throws IOException {
        FleetSource source = FleetSource.at(path, ColumnNames.USUAL);
        try (Stream<FleetEntry> entries = source.entries()) {
            List<String> all = entries.map(FleetSourceTest::describe).toList();
            assertThat(all).hasSize((int) source.size());
            return all;
        }
    }

    private static String describe(FleetEntry entry) {
        try {
            return entry.flaw() == null
                    ? entry.id() + " " + entry.accountEmail() + " "
                            + new String(entry.key().read(), UTF_8)
                    : entry + ": " + entry.flaw();
        } catch (FleetEntry.NoKeyException e) {
            return entry + ": " + e.getMessage();
        }
    }
}
