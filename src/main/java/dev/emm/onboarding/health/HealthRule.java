package dev.emm.onboarding.health;

import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.KeyFacts.Bound;
import dev.emm.onboarding.core.keys.KeyState;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a check's facts say about the recorded key. It does no I/O. */
final class HealthRule {

    /** @param reason absent unless the status is bad */
    record HealthVerdict(Health.KeyStatus status, Health.@Nullable Reason reason) {

        static final HealthVerdict OK = new HealthVerdict(Health.KeyStatus.OK, null);
        static final HealthVerdict UNKNOWN = new HealthVerdict(Health.KeyStatus.UNKNOWN, null);

        static HealthVerdict bad(Health.Reason reason) {
            return new HealthVerdict(reason.status(), reason);
        }
    }

    private HealthRule() {}

    /** Empty if the key fails at Google, so that the result depends on what the master account sees. */
    static Optional<HealthVerdict> ofKey(KeyFacts facts) {
        KeyState key = facts.recordedState();
        return switch (facts.place()) {
            case DISABLED -> Optional.of(HealthVerdict.bad(Health.Reason.VERSION_DISABLED));
            case LEFT, NO_KEY -> Optional.of(HealthVerdict.bad(Health.Reason.SECRET_GONE));
            case IN_PLACE ->
                key == KeyState.AUTHORIZED || (key.isValid() && facts.record().bound() != Bound.YES)
                        ? Optional.of(HealthVerdict.OK)
                        : Optional.empty();
        };
    }

    /** In an incident Google refuses the master account too, so a reason other than {@code KEY_REJECTED} needs its clear answer. */
    static HealthVerdict ofFailingKey(KeyFacts facts, EnrollmentStatus master) {
        KeyState key = facts.recordedState();
        if (key.isValid() && !facts.record().seenAuthorized()) {
            return HealthVerdict.UNKNOWN;
        }
        if (master.showsEnd(key)) {
            return HealthVerdict.bad(Health.Reason.UNENROLLED);
        }
        return HealthVerdict.bad(
                key.isValid() && master == EnrollmentStatus.ENROLLED
                        ? Health.Reason.NOT_BOUND
                        : Health.Reason.KEY_REJECTED);
    }
}
