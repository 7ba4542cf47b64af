package dev.emm.onboarding.explorer;

import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Response;
import java.util.Set;
import java.util.TreeSet;

/** Holds one reading of the service's record against Google and the secret. Blocked work is not silent, so it passes. */
final class RecordCheck {

    private final Trial trial;
    private final Truth truth;
    private final Response record;
    private final Set<String> breaches = new TreeSet<>();

    RecordCheck(Trial trial, Response record) {
        this.trial = trial;
        this.truth = new Truth(trial);
        this.record = record;
    }

    /** What is wrong with the record, if the service knew all that has happened. */
    Set<String> whenInformed() {
        if (record.status() == 404) {
            require(!truth.isBoundByService(), "wrong record: there is none");
        } else if (record.at("/work") == null) {
            atRest(record.at("/state"));
        }
        return breaches;
    }

    /** What is wrong with the record after a health check that met no fault, whatever has happened unseen. */
    Set<String> afterHealthCheck() {
        if (record.at("/work") != null || !record.at("/state").matches("KEY_VERIFIED|BOUND")) {
            return breaches;
        }
        String health = String.valueOf(record.at("/health/status"));
        boolean bound = record.at("/state").equals("BOUND");
        if (keyWorks() && (!bound || accountIsSet())) {
            require(!health.matches("REJECTED|SECRET_MISSING"), "wrong record: a healthy key is called dead");
            require(health.equals("OK") || !truth.readingTells(), "wrong record: no verdict on a healthy key");
            StoredVersion latest = truth.versions().get(truth.versions().size() - 1);
            require(
                    latest.isEnabled() && latest.data().equals(named().data()),
                    "untidy secret: latest is not the current key");
        } else if (!keyWorks() || truth.readingTells()) {
            // A key that works and does not read may leave the check unable to tell. That is shown, and not silent.
            // So may a disabled version, while a replica still remembers that its KMS key was out of reach.
            boolean mayDoubt = keyWorks() || (!named().isEnabled() && trial.saw(Trial.Mark.KMS_OUTAGE));
            boolean showsDoubt = mayDoubt && record.at("/health/failingSince") != null;
            require(namesTrouble() || showsDoubt, "wrong record: health does not name the trouble");
        }
        return breaches;
    }

    /** What {@code recover} has missed. Whatever it names for a person is not silent, so it passes. */
    Set<String> afterRecovery(Settlement settlement) {
        if (settlement.ending() == Settlement.Ending.NEEDS_A_PERSON || !truth.readingTells()) {
            return breaches;
        }
        if ("BOUND".equals(record.at("/state"))) {
            require(keyWorks() && accountIsSet(), "recovery: it is content with a key that does not serve");
        } else if (record.at("/work") == null && !truth.wasForced()) {
            require(
                    truth.versionsWithBoundKey().stream().noneMatch(StoredVersion::isEnabled),
                    "recovery: it says nothing of a stored key that serves");
        }
        return breaches;
    }

    /** What the reaper has left that it should have destroyed, once a retention has passed with no trouble. */
    Set<String> afterReaping() {
        boolean serves = record.at("/work") == null && record.at("/state").matches("KEY_VERIFIED|BOUND") && keyWorks();
        require(
                !serves
                        || truth.versions().stream()
                                .filter(StoredVersion::isEnabled)
                                .flatMap(version -> truth.keyIn(version).stream())
                                .noneMatch(key -> !key.live()
                                        && key.accountEmail().equals(account())
                                        && !truth.mayBeUnidentified(key)),
                "untidy secret: an enabled version holds a dead key of the current account");
        if (record.at("/work") == null && record.at("/state").equals("UNENROLLED") && !truth.isNewsToService()) {
            require(
                    truth.finalUnenrollment().isEmpty()
                            || truth.versions().stream().noneMatch(StoredVersion::isKept),
                    "untidy secret: a version has outlived a confirmed end");
        }
        return breaches;
    }

    private void atRest(String state) {
        switch (state) {
            case "ENROLLED", "KEY_VERIFIED" -> {
                require(
                        trial.atGoogle().enrolled() || (state.equals("KEY_VERIFIED") && truth.wasImportedAfterItsEnd()),
                        "wrong record: Google has unenrolled it");
                require(
                        !truth.isBoundByService()
                                || truth.wasForced()
                                || !truth.readingTells()
                                || truth.hasMisledService(),
                        "wrong record: the service has bound it");
                require(
                        state.equals("ENROLLED") || keyWorks() || namesTrouble(),
                        "wrong record: its key does not work");
            }
            case "BOUND" -> {
                require(keyWorks() || namesTrouble(), "wrong record: its key does not work");
                require(
                        accountIsSet()
                                || namesTrouble()
                                || !truth.readingTells()
                                || truth.mayHaveImportedOnAStaleRead(),
                        "wrong record: Google has another account, or none");
            }
            case "UNENROLLED" -> {
                require(
                        !trial.atGoogle().enrolled() || truth.wasForced(),
                        "wrong record: Google has not unenrolled it");
                require(
                        truth.finalUnenrollment().isEmpty()
                                || truth.versions().stream().noneMatch(StoredVersion::isEnabled),
                        "untidy secret: a version is enabled after a confirmed end");
            }
            default -> require(false, "stuck: at rest in " + state);
        }
    }

    private StoredVersion named() {
        return trial.google().secretManager().version(record.at("/serviceAccount/secretVersion"));
    }

    boolean keyWorks() {
        StoredVersion named = named();
        String keyId = record.at("/serviceAccount/keyId");
        require(
                keyId == null
                        || truth.keyIn(named)
                                .filter(key -> key.id().equals(keyId))
                                .isPresent(),
                "wrong record: the version holds another key");
        return named.isEnabled() && truth.holdsLiveKeyOf(account(), named);
    }

    boolean accountIsSet() {
        return account().equals(trial.atGoogle().accountSet());
    }

    boolean namesTrouble() {
        return String.valueOf(record.at("/health/status")).matches("REJECTED|SECRET_MISSING");
    }

    private String account() {
        return record.at("/serviceAccount/email");
    }

    private void require(boolean holds, String breach) {
        if (!holds) {
            breaches.add(breach);
        }
    }
}
