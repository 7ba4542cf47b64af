package dev.emm.onboarding.offboarding;

import static dev.emm.onboarding.testing.Records.bound;
import static dev.emm.onboarding.testing.Records.imported;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EndRuleTest {

    @ParameterizedTest
    @CsvSource(textBlock = """
            # account, the master sees, a key reads, the recorded key, doubt, ended
            minted,    NOT_FOUND,   false, ACCOUNT_GONE, false, true
            minted,    REFUSED,     false, ACCOUNT_GONE, false, true
            minted,    ALL_REFUSED, false, ACCOUNT_GONE, true,  false
            minted,    ENROLLED,    false, ACCOUNT_GONE, true,  false
            minted,    NOT_FOUND,   true,  ACCOUNT_GONE, true,  false
            minted,    NOT_FOUND,   false, DENIED,       true,  false
            minted,    NOT_FOUND,   false, REJECTED,     false, true
            minted,    REFUSED,     false, REJECTED,     false, false
            minted,    REFUSED,     false, NO_KEY,       false, false
            minted,    REFUSED,     false, NO_KEY,       true,  true
            has read,  REFUSED,     false, DENIED,       false, true
            never read, NOT_FOUND,  false, DENIED,       false, false
            never read, NOT_FOUND,  false, DENIED,       true,  true
            never read, NOT_FOUND,  false, BARRED,       false, true
            """)
    void aRefusalOfUnenroll(
            String account,
            EnrollmentProber.Sighting sighting,
            boolean aKeyReads,
            Evidence current,
            boolean doubt,
            boolean ended) {
        Enterprise admins = imported(Ledger.Basis.SET);
        Enterprise enterprise = switch (account) {
            case "minted" -> bound();
            case "has read" -> admins.stay().readAs(admins.profile()).result();
            default -> admins;
        };

        assertThat(EndRule.hasEnded(enterprise, new EndRule.Signs(sighting, aKeyReads, current, doubt)))
                .isEqualTo(ended);
    }
}
