package dev.emm.onboarding.reaper;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.SecretVersion;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.EnrollmentProber;
import dev.emm.onboarding.core.keys.Evidence;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** What may be destroyed, and when. A bound enterprise's key may be irreplaceable, so this decides from facts alone. */
final class ReaperRule {

    enum Verdict {
        CONDEMNED,
        /** A contrary answer. A later one may differ. */
        SPARED,
        /** No answer. */
        UNKNOWN,
        /** It stays, whatever Google says, until the record changes. */
        EXEMPT,
        GONE
    }

    private ReaperRule() {}

    /** The current version stays, and so does {@code latest}, while the enterprise goes on. */
    static boolean isInUse(Enterprise enterprise, SecretVersion version, int newest) {
        ServiceAccount current = enterprise.account();
        return enterprise.state() != State.UNENROLLED
                && (version.number() == newest
                        || (current != null && current.secretVersion().equals(version)));
    }

    /**
     * For an enabled version whose account is known.
     *
     * @param current what Google says about the current key
     * @param sameAccount whether the current key is of the version's account
     * @param ofEnterprise whether the master account finds the enterprise ended
     */
    static Verdict ofKey(Evidence key, Evidence current, boolean sameAccount, Verdict ofEnterprise) {
        Verdict byCurrent =
                current == Evidence.UNKNOWN ? Verdict.UNKNOWN : current.works() ? Verdict.CONDEMNED : Verdict.SPARED;
        return switch (key) {
            case ACCOUNT_GONE -> byCurrent == Verdict.SPARED ? ofEnterprise : byCurrent;
            case UNKNOWN -> Verdict.UNKNOWN;
            case REJECTED -> sameAccount ? byCurrent : Verdict.SPARED;
            default -> Verdict.SPARED;
        };
    }

    /** For a disabled version that a confirmed {@code unenroll} covers. A restored record may have missed a return. */
    static Verdict ofCovered(EnrollmentProber.Sighting sighting) {
        return switch (sighting) {
            case ENROLLED -> Verdict.SPARED;
            case ALL_REFUSED -> Verdict.UNKNOWN;
            case NOT_FOUND, REFUSED -> Verdict.CONDEMNED;
        };
    }

    /** The suspects after a look. A contrary answer ends the wait, and no answer leaves it as it is. */
    static List<Suspect> suspects(List<Suspect> before, List<Ruling> rulings, Instant now) {
        return rulings.stream()
                .flatMap(ruling -> {
                    Optional<Suspect> earlier = before.stream()
                            .filter(it -> it.version().equals(ruling.version()))
                            .findFirst();
                    return switch (ruling.verdict()) {
                        case CONDEMNED ->
                            Stream.of(earlier.filter(it -> Objects.equals(it.fingerprint(), ruling.fingerprint()))
                                    .orElse(new Suspect(
                                            ruling.version(), ruling.fingerprint(), ruling.keyId(), now, false)));
                        case UNKNOWN -> earlier.stream();
                        case GONE -> earlier.filter(Suspect::sent).stream();
                        case SPARED, EXEMPT -> Stream.empty();
                    };
                })
                .toList();
    }

    /** Whether a look that began at this time has condemned the suspect a whole retention after the first did. */
    static boolean isDue(Suspect suspect, Ruling ruling, Instant began, Duration retention) {
        return ruling.verdict() == Verdict.CONDEMNED
                && !suspect.since().plus(retention).isAfter(began);
    }
}
