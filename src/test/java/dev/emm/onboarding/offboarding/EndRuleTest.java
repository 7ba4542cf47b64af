package dev.emm.onboarding.offboarding;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.KeyState;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EndRuleTest {

    @ParameterizedTest
    @CsvSource(textBlock = """
            # minted, was authorized, the master sees, the recorded key, doubt, ended
            true,     true,           NOT_FOUND,       ACCOUNT_GONE,     false, true
            true,     true,           REFUSED,         ACCOUNT_GONE,     false, true
            true,     true,           UNKNOWN,         ACCOUNT_GONE,     true,  false
            true,     true,           ENROLLED,        ACCOUNT_GONE,     true,  false
            true,     true,           LISTED,          ACCOUNT_GONE,     true,  false
            true,     true,           NOT_FOUND,       AUTHORIZED,       true,  false
            true,     true,           NOT_FOUND,       VALID,            true,  false
            true,     true,           NOT_FOUND,       REJECTED,         false, true
            true,     true,           REFUSED,         REJECTED,         false, false
            true,     true,           REFUSED,         NOT_ASKED,        false, false
            true,     true,           REFUSED,         NOT_ASKED,        true,  true
            false,    true,           REFUSED,         VALID,            false, true
            false,    false,          REFUSED,         VALID,            false, false
            false,    false,          REFUSED,         VALID,            true,  true
            false,    false,          NOT_FOUND,       VALID,            false, true
            """)
    void aRefusalOfUnenroll(
            boolean minted,
            boolean wasAuthorized,
            EnrollmentStatus master,
            KeyState key,
            boolean doubt,
            boolean ended) {
        var record = new KeyFacts.RecordFacts(KeyFacts.Bound.YES, minted, wasAuthorized, false, true, false);

        assertThat(EndRule.hasEnded(record, key, master, doubt)).isEqualTo(ended);
    }
}
