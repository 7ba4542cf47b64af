package dev.emm.onboarding.core.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DomainNamesTest {

    @ParameterizedTest
    @CsvSource({
        "Straße.example, xn--strae-oqa.example",
        "XN--STRAE-OQA.example., xn--strae-oqa.example",
        "βόλος.example, xn--nxasmm1c.example",
        "نامه\u200cای.example, xn--mgba3gch31f060k.example",
        "Bu\u0308cher.example, xn--bcher-kva.example",
        "ＥＸＡＭＰＬＥ。com, example.com",
        "r3--a.bücher.example, r3--a.xn--bcher-kva.example"
    })
    void aDomainIsSpeltAsBrowsersSpellIt(String typed, String ascii) {
        assertThat(DomainNames.normalise("domain", typed)).isEqualTo(ascii);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a\u200db.example", "aא.example", "ü..example", "ü.example／x", "ü", "\ud800.example"})
    void aNameThatNoBrowserWouldVisitIsRefused(String typed) {
        assertThatThrownBy(() -> DomainNames.normalise("domain", typed)).hasMessageStartingWith("domain must be");
    }
}
