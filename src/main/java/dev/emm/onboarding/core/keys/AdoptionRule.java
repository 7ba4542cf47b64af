package dev.emm.onboarding.core.keys;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.KeyHistory;
import dev.emm.onboarding.core.enterprise.Ledger;
import dev.emm.onboarding.core.enterprise.State;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which stored key the service may take by itself. It decides from the record and the key alone. */
public final class AdoptionRule {

    /** A stored key. It is {@code later} if it was stored after the record's last key. */
    public record Offer(String account, @Nullable String keyId, String fingerprint, boolean later) {}

    private AdoptionRule() {}

    /** Whether a bound record's key has failed a check, and no adoption has come within the back-off. */
    public static boolean isDue(Enterprise enterprise, Duration backOff) {
        Instant last = enterprise.history().adoptedAt();
        return enterprise.state() == State.BOUND
                && enterprise.isUnhealthy()
                && (last == null || !last.plus(backOff).isAfter(enterprise.readAt()));
    }

    /**
     * Another account may read without being bound, so a confirmed binding stands against it. Only a record that has
     * dropped its key can have missed a later one.
     */
    static boolean admits(Enterprise enterprise, Offer offer) {
        return admitsIfBehind(enterprise, offer)
                && (enterprise.account() == null || !isAgainstBinding(enterprise, offer));
    }

    /** The same for a record that may be behind the facts, as after a restore. */
    public static boolean admitsIfBehind(Enterprise enterprise, Offer offer) {
        return !isRotatedOut(enterprise, offer) && (offer.later() || !isAgainstBinding(enterprise, offer));
    }

    /** A key must read. But Google's own account ends with its enrolment, so one that was dropped need only work. */
    static boolean isConvincing(Enterprise enterprise, Offer offer, Evidence evidence) {
        boolean outlivedItsEnd = enterprise.account() == null
                && !offer.later()
                && basisOf(enterprise, offer.account())
                        .filter(Ledger.Basis::isMinted)
                        .isPresent();
        return evidence == Evidence.READS || (outlivedItsEnd && evidence.works());
    }

    /** Whether the account was recorded as bound, so that it needs no {@code setAccount}. */
    public static boolean wasBound(Enterprise enterprise, String account) {
        return basisOf(enterprise, account).isPresent();
    }

    private static boolean isAgainstBinding(Enterprise enterprise, Offer offer) {
        return enterprise
                .lastKey()
                .filter(last -> !last.key().isOf(offer.account()))
                .map(KeyHistory.LastKey::basis)
                .filter(Ledger.Basis::isConfirmed)
                .isPresent();
    }

    // A rotation by release 0.2.0 has left no fingerprint. There, an older key that may be owed counts as replaced.
    private static boolean isRotatedOut(Enterprise enterprise, Offer offer) {
        List<String> replaced = enterprise.history().rotatedOut();
        Ledger.KeyDebt debt = enterprise.ledger().keyDebt();
        String id = offer.keyId();
        boolean mayBeOwed = debt != null
                && !offer.later()
                && (id == null ? replaced.isEmpty() : debt.keyIds().contains(id));
        return mayBeOwed || replaced.contains(offer.fingerprint()) || (id != null && replaced.contains(id));
    }

    private static Optional<Ledger.Basis> basisOf(Enterprise enterprise, String account) {
        return enterprise.lastKey().filter(last -> last.key().isOf(account)).map(KeyHistory.LastKey::basis);
    }
}
