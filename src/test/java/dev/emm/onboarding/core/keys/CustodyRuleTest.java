package dev.emm.onboarding.core.keys;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.keys.CustodyRule.Ending;
import dev.emm.onboarding.core.keys.CustodyRule.Facts;
import dev.emm.onboarding.core.keys.CustodyRule.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CustodyRuleTest {

    @ParameterizedTest
    @CsvSource(textBlock = """
            # version,    current, same account, newer, ending, verdict
            UNKNOWN,      WORKS,    true,  false, NONE,     DESTROY
            REJECTED,     WORKS,    true,  true,  NONE,     DESTROY
            READS,        READS,    true,  true,  NONE,     KEEP
            DENIED,       DENIED,   true,  true,  NONE,     KEEP
            UNKNOWN,      REJECTED, true,  false, NONE,     KEEP
            DENIED,       READS,    false, true,  NONE,     DESTROY
            NO_KEY,       READS,    false, true,  NONE,     DESTROY
            READS,        READS,    false, false, NONE,     KEEP
            UNKNOWN,      READS,    false, false, NONE,     KEEP
            DISABLED,     READS,    false, false, NONE,     KEEP
            ACCOUNT_GONE, DENIED,   false, false, NONE,     KEEP
            ACCOUNT_GONE, UNKNOWN,  false, false, DIRECT,   DESTROY
            READS,        UNKNOWN,  false, false, DIRECT,   KEEP
            ACCOUNT_GONE, UNKNOWN,  false, false, INDIRECT, DISABLE
            DENIED,       UNKNOWN,  false, true,  INDIRECT, KEEP
            UNKNOWN,      UNKNOWN,  false, false, INDIRECT, KEEP
            READS,        READS,    true,  true,  FORCED,   DISABLE
            """)
    void eachRowOfTheRuleHolds(
            Evidence version, Evidence current, boolean sameAccount, boolean newer, Ending ending, Verdict verdict) {
        assertThat(CustodyRule.judge(new Facts(version, current, sameAccount, newer, ending)))
                .isEqualTo(verdict);
    }

    @Test
    void aKeyThatReadsIsDestroyedOnlyBesideANewerWorkingKeyOfItsAccount() {
        assertThat(allFacts().filter(it -> it.version().reads() && CustodyRule.judge(it) == Verdict.DESTROY))
                .isNotEmpty()
                .allMatch(it -> it.sameAccount() && it.current().works() && !it.newer());
    }

    @Test
    void withNoWorkingCurrentKeyOnlyGooglesSuccessDestroys() {
        assertThat(allFacts().filter(it -> !it.current().works() && CustodyRule.judge(it) == Verdict.DESTROY))
                .isNotEmpty()
                .allMatch(it -> it.ending() == Ending.DIRECT);
    }

    private static Stream<Facts> allFacts() {
        List<Facts> all = new ArrayList<>();
        for (Evidence version : Evidence.values()) {
            for (Evidence current : Evidence.values()) {
                for (Ending ending : Ending.values()) {
                    for (int flags = 0; flags < 4; flags++) {
                        all.add(new Facts(version, current, flags % 2 == 1, flags >= 2, ending));
                    }
                }
            }
        }
        return all.stream();
    }
}
