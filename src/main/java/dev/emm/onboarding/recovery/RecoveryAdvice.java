package dev.emm.onboarding.recovery;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.EnrollmentStatus;
import dev.emm.onboarding.core.keys.Findings;
import dev.emm.onboarding.core.keys.KeyAction;
import dev.emm.onboarding.core.keys.KeyAction.ActionKind;
import dev.emm.onboarding.core.keys.KeyFacts;
import dev.emm.onboarding.core.keys.VersionContent;
import java.util.Optional;

/**
 * Puts the reconciler's decision into words for the operator. It decides nothing about keys.
 *
 * @param recorded the database has a record of the enterprise
 */
record RecoveryAdvice(Findings found, KeyAction action, boolean recorded) {

    private static final String IF_IT_HAS_LEFT = "If the customer has left, DELETE the enterprise.";
    static final String KEY_IS_GONE =
            "Its key is gone, and no stored key is authorized. " + IF_IT_HAS_LEFT + " If not, import a key.";

    /** For an action that changes the key. It names a key that is passed over and still valid, as in a rotation's overlap. */
    static String describe(Findings found, KeyAction action) {
        KeyFacts.Candidate key = action.key();
        String source = key.inMirror()
                ? "its copy in the mirror"
                : "version " + key.version().number();
        String taken =
                "Its key is of %s, from %s.".formatted(found.checkOf(key).key().email(), source);
        Enterprise before = found.enterprise();
        boolean leavesOldKey = key.role() == KeyFacts.Role.OTHER
                && key.expectedAccount()
                && found.facts().recordedState().isValid()
                && !before.isWorking();
        return leavesOldKey
                ? taken
                        + " The key before it (%s) is still valid at Google, and the service will not delete it."
                                .formatted(requireNonNullElse(
                                        before.requireAccount().keyId(), "its id is not known"))
                : taken;
    }

    boolean dependsOnMaster() {
        return !given(EnrollmentStatus.NOT_FOUND).equals(given(EnrollmentStatus.ENROLLED));
    }

    /** What a person must do; empty if the enterprise is as its record says, or has left. */
    Optional<String> given(EnrollmentStatus master) {
        Enterprise enterprise = found.enterprise();
        if (action.is(ActionKind.REPORT)) {
            return Optional.of(aboutKey(action.key()));
        }
        if (!recorded || enterprise.isOffboarded()) {
            boolean ended = found.newest().exists() && !found.newest().is(VersionContent.Availability.ENABLED);
            boolean left = master == EnrollmentStatus.NOT_FOUND || (ended && master.mayBeGone());
            return left
                    ? Optional.empty()
                    : aboutUnknownAccount()
                            .or(() -> recorded || found.hasMarkerOnTop()
                                    ? Optional.empty()
                                    : Optional.of(withoutRecord()));
        }
        if (enterprise.state() == State.BOUND) {
            return action.is(ActionKind.KEEP) && action.key().isAuthorized()
                    ? Optional.empty()
                    : aboutUnknownAccount().or(() -> Optional.of(aboutLostKey()));
        }
        if (master.mayBeGone()) {
            return Optional.of("Google no longer shows the enterprise. " + IF_IT_HAS_LEFT);
        }
        return aboutUnknownAccount()
                .or(() -> action.is(ActionKind.DISABLED) && !enterprise.isWorking()
                        ? Optional.of(aboutLostKey())
                        : Optional.empty());
    }

    private String aboutKey(KeyFacts.Candidate key) {
        int version = key.version().number();
        if (found.enterprise().state() == State.UNENROLLING) {
            return "Its DELETE is blocked, and version %s is authorized. If the customer has left, DELETE it again."
                            .formatted(version)
                    + " If not, adopt its key with alreadyBound=true.";
        }
        if (key.role() == KeyFacts.Role.RECORDED) {
            return "Its key is not recorded as bound, but is authorized, so it may have been bound since the backup."
                    + " Bind it with PUT /enterprises/{id}/account, or adopt it with alreadyBound=true.";
        }
        if (key.isAuthorized()) {
            return "Version %s is enabled and authorized, but the record does not use it. If the customer is enrolled, adopt it with alreadyBound=true."
                    .formatted(version);
        }
        return "Version %s is newer than the record and valid, but it is not authorized.".formatted(version)
                + (recorded ? " Adopt it" : " Record the enterprise with PUT. Then adopt the key")
                + " without alreadyBound to bind it, or run the main job for a new key.";
    }

    private Optional<String> aboutUnknownAccount() {
        return found.newest()
                .key()
                .filter(found::isOfUnknownAccount)
                .filter(key ->
                        !found.enterprise().isWorking() || found.enterprise().isOffboarded())
                .map(key ->
                        "Version %s is a PKCS#12 key, which names no account, and it is not valid for any account that is known."
                                        .formatted(found.newest().number())
                                + " Run this again with --ids, and a file that gives the id and the account email.");
    }

    private String aboutLostKey() {
        if (action.is(ActionKind.DISABLED)) {
            return "Version %s is disabled, as after an offboarding. %s If not, enable the version and run this again."
                    .formatted(found.disabledVersion().number(), IF_IT_HAS_LEFT);
        }
        return found.facts().place() == KeyFacts.Place.LEFT
                ? KEY_IS_GONE
                : "No stored key is authorized. " + IF_IT_HAS_LEFT + " If not, import a key.";
    }

    private String withoutRecord() {
        return action.is(ActionKind.DISABLED)
                ? "It has no record, and its newest version is disabled, as after an offboarding. If the customer has left,"
                        + " delete its secret. If not, enable the version and run this again."
                : "It has no record, and no stored key is authorized. If the customer has left, delete its secret."
                        + " If not, record it with PUT and run the main job, or import a key.";
    }
}
