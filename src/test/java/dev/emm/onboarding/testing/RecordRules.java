package dev.emm.onboarding.testing;

import static dev.emm.onboarding.testing.Allowance.BAD_HEALTH;
import static dev.emm.onboarding.testing.Allowance.DISTURBED_END;
import static dev.emm.onboarding.testing.Allowance.ERASURE;
import static dev.emm.onboarding.testing.Allowance.FALSE_REFUSALS;
import static dev.emm.onboarding.testing.Allowance.IMPORT_AFTER_END;
import static dev.emm.onboarding.testing.Allowance.STALE_AUTHORIZATION;
import static dev.emm.onboarding.testing.Allowance.UNNOTED_PKCS12;
import static dev.emm.onboarding.testing.Allowance.UNSEEN_CHANGE;
import static dev.emm.onboarding.testing.Allowance.UNUSED_PKCS12;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts.KnownKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What must hold of an enterprise's record, against Google and the secret. */
final class RecordRules extends Rules {

    RecordRules(StoredRecord record, Holdings truth, Set<Allowance> allowances) {
        super(record, truth, allowances);
    }

    /** Once its work has ended, if the service could know all that has happened. */
    Set<String> atRest() {
        if (record.isAtRest() && !allowsAny(UNSEEN_CHANGE)) {
            switch (record.state()) {
                case "ENROLLED" -> unbound();
                case "KEY_VERIFIED" -> {
                    unbound();
                    hasItsKey();
                }
                case "BOUND" -> {
                    hasItsKey();
                    boolean mayNotKnow =
                            allowsAny(BAD_HEALTH) && (record.isUnhealthy() || !truth.onlyTheBoundAccountIsAuthorized());
                    require(
                            truth.isSet(record.account()) || mayNotKnow || allowsAny(STALE_AUTHORIZATION),
                            "stranded: Google has another account, or none");
                }
                case "UNENROLLED" -> ended();
                default -> require(false, "stuck: at rest in " + record.state());
            }
            oldKeysAreDeleted();
        }
        return breaches();
    }

    /** After a health check that met no fault, whatever has happened unseen, and even if its work is blocked. */
    Set<String> afterHealthCheck() {
        if (record.isRunning() || !record.isIn("KEY_VERIFIED", "BOUND")) {
            return breaches();
        }
        require(reasonIsTrue(), "wrong record: health gives a false reason, " + record.healthReason());
        boolean valid = keyIsValid();
        // Without an id, nothing here tells the recorded PKCS#12 key from another in a secret that was made again.
        if (valid && record.keyId() == null && allowsAny(ERASURE) && record.isUnhealthy() && !keyIsAuthorized()) {
            return breaches();
        }
        if (valid && (!record.isIn("BOUND") || truth.isSet(record.account()))) {
            require(!record.isUnhealthy(), "wrong record: a healthy key is called dead");
            require(
                    "OK".equals(record.health()) || (record.isIn("BOUND") && !keyIsAuthorized()),
                    "wrong record: no verdict on a healthy key");
            require(record.isBlocked() || keyIsOnTop(), "dead key: latest is not the current key");
        } else if (!valid || truth.onlyTheBoundAccountIsAuthorized()) {
            // A key that is valid and not authorized may leave the check unable to tell. That is shown, and not silent.
            require(
                    record.isUnhealthy() || (valid && record.checksFail()),
                    "wrong record: health does not name the trouble");
        }
        return breaches();
    }

    /** After {@code recover} has met no fault, and has named nothing for a person. */
    Set<String> afterRecovery() {
        if (record.isRunning()) {
            return breaches();
        }
        if (record.isIn("BOUND")) {
            require(
                    keyIsValid() && (truth.isSet(record.account()) || truth.trait(Trait.UNSET_ACCOUNT_READS)),
                    "recovery: it is content with a key that is not authorized");
        } else {
            require(
                    wasForced() || truth.enabledKeys().noneMatch(truth::isBoundAndAuthorized),
                    "recovery: it says nothing of a stored key that is authorized");
        }
        return breaches();
    }

    /** Once a retention has passed with no trouble. */
    Set<String> afterReaping() {
        if (!record.isAtRest()) {
            return breaches();
        }
        boolean informed = !allowsAny(UNSEEN_CHANGE);
        if (record.isIn("KEY_VERIFIED", "BOUND") && keyIsValid()) {
            require(
                    deadKeys().noneMatch(key -> key.accountEmail().equals(record.account())),
                    "unreaped: an enabled version holds a dead key of the current account");
            require(
                    !informed || deadKeys().noneMatch(this::isOfADeletedAccount),
                    "unreaped: an enabled version holds the key of a deleted account");
        }
        if (record.isIn("UNENROLLED") && informed && !allowsAny(DISTURBED_END)) {
            require(
                    wasForced()
                            || truth.confirmedLastEnd().isEmpty()
                            || truth.versions().stream().noneMatch(StoredVersion::isKept),
                    "unreaped: a version has outlived a confirmed end");
            require(
                    deadKeys().noneMatch(this::isOfADeletedAccount),
                    "unreaped: an enabled version holds the key of a deleted account");
        }
        return breaches();
    }

    /** The runbook acts on the reason, and has an {@code UNENROLLED} customer offboarded. */
    private boolean reasonIsTrue() {
        return switch (String.valueOf(record.healthReason())) {
            case "UNENROLLED" -> !truth.enterprise().enrolled();
            case "NOT_BOUND" -> !truth.isSet(record.account());
            case "VERSION_DISABLED" ->
                truth.version(record.secretVersion())
                        .filter(it -> !it.isEnabled())
                        .isPresent();
            default -> true;
        };
    }

    private void unbound() {
        require(
                truth.enterprise().enrolled() || (record.isIn("KEY_VERIFIED") && allowsAny(IMPORT_AFTER_END)),
                "wrong record: Google has unenrolled it");
        require(
                !truth.isBoundByService()
                        || wasForced()
                        || !truth.onlyTheBoundAccountIsAuthorized()
                        || allowsAny(FALSE_REFUSALS),
                "wrong record: the service has bound it");
    }

    private void hasItsKey() {
        if (!allowsAny(BAD_HEALTH) || !record.isUnhealthy()) {
            require(keyIsValid(), "stranded: the named version has no live key");
            require(keyIsOnTop(), "dead key: latest is not the current key");
        }
    }

    /** A replica that dies with Google's success in its hands asks again, and can then only infer the end. */
    private void ended() {
        require(wasForced() || !truth.enterprise().enrolled(), "doubt: unenrolled without Google's word");
        boolean deliberate = wasForced() || truth.confirmedLastEnd().isPresent();
        require(
                !deliberate
                        || allowsAny(DISTURBED_END)
                        || truth.versions().stream().noneMatch(StoredVersion::isEnabled),
                "dead key: enabled after the end");
    }

    /** The events say which keys were rotated out, and Google says whether they live. */
    private void oldKeysAreDeleted() {
        if (!record.isIn("BOUND") || wasForced()) {
            return;
        }
        Set<String> owed = new HashSet<>(new KeySuccession(record, truth).rotatedOut());
        // A caller may bring an old key back, or waive its deletion.
        record.events().stream()
                .filter(event -> event.type().matches("KEY_IMPORTED|OLD_KEY_KEPT"))
                .filter(event -> !event.actor().equals("system"))
                .forEach(event -> owed.remove(event.keyId()));
        key().ifPresent(current -> owed.remove(current.id()));
        require(
                truth.google().accounts().liveKeyIds(record.account()).stream().noneMatch(owed::contains),
                "forgotten: a key that was rotated out still lives");
    }

    private Stream<KnownKey> deadKeys() {
        return truth.enabledKeys().filter(key -> !key.live() && !mayBeUnidentified(key));
    }

    private boolean mayBeUnidentified(KnownKey key) {
        return key.type() == IssuedKey.Type.PKCS12
                && (allowsAny(UNNOTED_PKCS12)
                        || (allowsAny(UNUSED_PKCS12) && !truth.google().proofs().hasWonAToken(key.id())));
    }

    private boolean isOfADeletedAccount(KnownKey key) {
        return !truth.google().accounts().exists(key.accountEmail());
    }

    /** The version that the record names, if it is there and enabled. */
    private Optional<StoredVersion> named() {
        return truth.version(record.secretVersion()).filter(StoredVersion::isEnabled);
    }

    /** The key in that version, unless the record describes another. A file may have a placeholder for its id. */
    private Optional<KnownKey> key() {
        String id = record.keyId();
        return named().flatMap(version -> truth.keyIn(version)
                .filter(key -> id == null
                        || key.id().equals(id)
                        || version.data().toStringUtf8().contains('"' + id + '"')));
    }

    private boolean keyIsValid() {
        return key().filter(key -> key.live() && key.accountEmail().equals(record.account()))
                .isPresent();
    }

    private boolean keyIsAuthorized() {
        return key().filter(truth::isBoundAndAuthorized).isPresent();
    }

    private boolean keyIsOnTop() {
        return truth.latest()
                .filter(StoredVersion::isEnabled)
                .map(StoredVersion::data)
                .equals(named().map(StoredVersion::data));
    }
}
