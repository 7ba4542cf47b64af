package dev.emm.onboarding.core.database;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Postgres;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;

class StoredTextIT {

    /** With what looks like an escape, and a character that takes two. */
    private static final String TEXT = "Łódź \"Müller\" 株式会社 \uD83D\uDE00 \u007f0141 $1 \\";

    private record Texts(String text, List<String> list, String json) {}

    @ParameterizedTest
    @ValueSource(strings = {"UTF8", "LATIN1", "SQL_ASCII", "EUC_JP"})
    void anyTextComesBackFromTextArraysAndJson(String encoding) {
        Database database = OtherDatabases.connectTo(OtherDatabases.encodedIn(encoding));
        GenericExecuteSpec sql = database.sql(
                        "SELECT CAST(:text AS text), CAST(:list AS text[]) AS list, CAST(:json AS jsonb)::text AS json")
                .bind("text", TEXT + "\0")
                .bind("list", new String[] {TEXT})
                .bind("json", StoredJson.write(TEXT));

        Texts read = database.one(sql, Rows.as(Texts.class)).block();

        assertThat(read.text()).isEqualTo(TEXT + "\0");
        assertThat(database.one(sql, row -> row.get("list", String[].class)).block())
                .containsExactly(TEXT);
        assertThat(database.one(sql, row -> row.get("text")).block()).isEqualTo(TEXT + "\0");
        assertThat(read.list()).containsExactly(TEXT);
        assertThat(StoredJson.read(read.json(), String.class)).isEqualTo(TEXT);
    }

    @Test
    void whatTheEncodingHoldsIsStoredAsItIs() {
        assertThat(new StoredText("LATIN1").encode("Müller, Łódź")).isEqualTo("Müller, \u007f0141ód\u007f017a");
        assertThat(new StoredText("WIN1250").encode("Müller, Łódź €")).isEqualTo("Müller, Łódź €");
        assertThat(new StoredText("UTF8").encode("Łódź \uD83D\uDE00")).isEqualTo("Łódź \uD83D\uDE00");
    }

    @Test
    void everyEncodingOfAServerTakesAllThatIsLeftUnescaped() {
        Postgres postgres = Postgres.newDatabase();
        String everything =
                IntStream.range(0, 0x3100).mapToObj(Character::toString).collect(joining());
        // The later ones are for clients only, and no conversion leads to MULE_INTERNAL.
        List<Map<String, Object>> encodings = postgres.query("""
                SELECT name::text FROM generate_series(1, pg_char_to_encoding('KOI8U')) id, pg_encoding_to_char(id) name
                WHERE name NOT IN ('MULE_INTERNAL', '')""");

        assertThat(encodings).hasSizeGreaterThan(30).allSatisfy(row -> {
            String name = (String) row.get("name");
            Object stored = new StoredText(name).encode(everything);
            assertThat(postgres.query(
                            "SELECT convert_from(convert_to(?, ?::name), ?::name) AS back", stored, name, name))
                    .containsExactly(Map.of("back", stored));
        });
        postgres.disconnect();
    }
}
