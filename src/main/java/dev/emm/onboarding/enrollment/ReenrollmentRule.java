package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.BindingVerifier;
import java.time.Instant;

/** What a new enrolment means for a record that has work, or a key that still works. It decides from facts alone. */
final class ReenrollmentRule {

    enum Judgement {
        KEEP,
        START_OVER,
        ASK_TO_BIND,
        ASK_TO_IMPORT
    }

    private ReenrollmentRule() {}

    /** Whether work is running that began after this time, with no key from before it. An offboarding never counts. */
    static boolean hasOnlyNewerWork(Enterprise enterprise, Instant time) {
        ServiceAccount key = enterprise.account();
        return enterprise.isWorking()
                && !enterprise.isOffboarded()
                && enterprise.requireWork().startedAt().isAfter(time)
                && (key == null ? !enterprise.mayBeBound() : key.issuedAt().isAfter(time));
    }

    static boolean claimsBinding(Enterprise enterprise) {
        return enterprise.state() == State.BOUND
                || (enterprise.state() == State.UNENROLLING && enterprise.mayBeBound());
    }

    /**
     * If Google's own account has lived through the enrolment, its binding has too, unless an import may have set another
     * account.
     */
    static Judgement ofBinding(Enterprise enterprise, BindingVerifier.BindingStatus status) {
        boolean doubt = enterprise.ledger().bindingInDoubt();
        return switch (status) {
            case BOUND -> Judgement.KEEP;
            case NOT_BOUND -> Judgement.START_OVER;
            case UNCLEAR ->
                enterprise
                        .bindingBasis()
                        .map(basis -> basis == Ledger.Basis.MINTED && !doubt ? Judgement.KEEP : Judgement.ASK_TO_IMPORT)
                        .orElse(Judgement.START_OVER);
        };
    }

    static Judgement ofUnboundKey(Enterprise enterprise) {
        return switch (enterprise.state()) {
            case KEY_VERIFIED -> Judgement.KEEP;
            case KEY_STORED, BINDING -> Judgement.ASK_TO_BIND;
            default -> Judgement.START_OVER;
        };
    }
}
