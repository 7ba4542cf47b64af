package dev.emm.onboarding.core.database;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumberedSqlTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            SELECT :a, :b_2, :a                | SELECT $1, $2, $1                | [a, b_2]
            SELECT :a::text, x::int            | SELECT $1::text, x::int          | [a]
            SELECT 'it''s :no $1', ":no", :yes | SELECT 'it''s :no $1', ":no", $1 | [yes]
            SELECT /* :no */ :yes -- it's :no  | SELECT /* :no */ $1 -- it's :no  | [yes]
            """)
    void namedParametersAreNumbered(String named, String text, String names) {
        assertThat(NumberedSql.of(named).text()).isEqualTo(text);
        assertThat(NumberedSql.of(named).names()).hasToString(names);
    }
}
