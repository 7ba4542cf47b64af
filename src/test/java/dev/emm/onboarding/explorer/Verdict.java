package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Judges a trial once its faults have ended. Blocked work and a health verdict that names the trouble are good ends. A
 * lost key or a silent wrong record is not. What an outsider did is not the service's fault, but a check must find it.
 */
final class Verdict {

    private static final int REST_SECONDS = 60;

    private final Trial trial;
    private final Truth truth;
    private final Set<String> breaches = new TreeSet<>();
    private String ending = "unknown";

    Verdict(Trial trial) {
        this.trial = trial;
        this.truth = new Truth(trial);
    }

    Set<String> reach() {
        Response record = verdictCorrectsItself(awaitRest());
        if (!truth.isNewsToService()) {
            breaches.addAll(new RecordCheck(trial, record).whenInformed());
            oldKeysAreDeleted(record);
        }
        if (record.at("/serviceAccount") != null) {
            Response checked = trial.report("health check", trial.api().post(trial.path() + "/health-check"));
            record = checked.at("/work") == null && "OK".equals(checked.at("/health/status")) ? checked : awaitRest();
            breaches.addAll(new RecordCheck(trial, record).afterHealthCheck());
        }
        ending = describe(record);
        serviceHasAdopted(record);
        if (trial.awaitsReaper()) {
            trial.retention().passes();
        }
        if (record.status() != 404) {
            breaches.addAll(new RecordCheck(trial, record).afterReaping());
        }
        adoptionRecovers(mainJobRecovers(record));
        breaches.addAll(trial.wrongAdoptions());
        breaches.addAll(trial.wrongRecoveries());
        noKeyIsLost();
        repliesAreSound();
        newEnrollmentIsLeftAlone();
        return breaches;
    }

    String ending() {
        return ending;
    }

    /** A good key that is called dead is checked again with no request. */
    private Response verdictCorrectsItself(Response record) {
        Instant limit = Instant.now().plusSeconds(REST_SECONDS);
        Response now = record;
        while ("BOUND".equals(now.at("/state")) && isGoodKeyCalledDead(now)) {
            if (Instant.now().isAfter(limit)) {
                breaches.add("wrong record: a wrong verdict stays");
                return now;
            }
            Stage.pause(Duration.ofMillis(500));
            now = atRest();
        }
        return now;
    }

    private boolean isGoodKeyCalledDead(Response record) {
        var check = new RecordCheck(trial, record);
        return check.namesTrouble() && check.keyWorks() && check.accountIsSet() && truth.is(Trait.BOUND_ACCOUNT_READS);
    }

    /** After a failed check, a stored key of the same, bound account has taken over. */
    private void serviceHasAdopted(Response record) {
        var check = new RecordCheck(trial, record);
        if (!"BOUND".equals(record.at("/state")) || !check.namesTrouble() || !check.accountIsSet()) {
            return;
        }
        String current = record.at("/serviceAccount/secretVersion");
        if (truth.versions().stream().noneMatch(it -> current.endsWith("/" + it.number()) && isDisabled(it))
                && adoptable().findAny().isPresent()) {
            // It may have switched a moment ago.
            Stage.pause(Stage.BACK_OFF);
            trial.api().post(trial.path() + "/health-check");
            require(
                    !new RecordCheck(trial, atRest()).namesTrouble(),
                    "no way back: a stored key that reads is not adopted");
        }
    }

    /** A record that has started over by mistake, or has lost its key to a restore, is put right by the main job. */
    private Response mainJobRecovers(Response record) {
        List<StoredVersion> versions = truth.versions();
        boolean recoverable = "ENROLLED".equals(record.at("/state"))
                && truth.readingTells()
                && adoptable().anyMatch(key -> !truth.mayBeUnidentified(key) || wasCurrentLast(key))
                && !isDisabled(versions.get(versions.size() - 1));
        if (!recoverable) {
            return record;
        }
        trial.report(
                "main job",
                Patiently.until(() -> trial.api().post(trial.path() + "/service-account"), it -> it.status() != 503));
        Response after = atRest();
        require("BOUND".equals(after.at("/state")), "no way back: the main job does not find the bound key");
        return after;
    }

    private boolean wasCurrentLast(SimulatedAccounts.KnownKey key) {
        return trial.events().stream()
                .flatMap(event -> event.path("keyId").stringValueOpt().stream())
                .reduce((earlier, later) -> later)
                .equals(Optional.of(key.id()));
    }

    private Stream<SimulatedAccounts.KnownKey> adoptable() {
        Set<String> rotatedOut = new AdoptionMonitor(trial).rotatedOut();
        return truth.versionsWithBoundKey().stream()
                .filter(version -> version.isEnabled() && truth.is(Trait.BOUND_ACCOUNT_READS))
                .flatMap(version -> truth.keyIn(version).stream())
                .filter(key -> !rotatedOut.contains(key.id()));
    }

    private static boolean isDisabled(StoredVersion version) {
        return version.isKept() && !version.isEnabled();
    }

    private void noKeyIsLost() {
        require(
                truth.wasForced()
                        || truth.hasConfirmedAnEnd()
                        || trial.google().calls().count(trial.id(), Method.DISABLE_VERSION) == 0,
                "custody: a version was disabled with no deliberate end");
        trial.google().custody().breachesOf(trial.id()).forEach(breach -> breaches.add("custody: " + breach.offence()));
        List<StoredVersion> live = truth.versionsWithBoundKey();
        if (truth.boundKeyWasStored() || truth.isBoundByService()) {
            require(live.stream().anyMatch(StoredVersion::isKept), "lost key: bound, and no version holds a live key");
        }
        require(
                truth.hasConfirmedAnEnd() || live.stream().allMatch(StoredVersion::isKept),
                "custody: a live key of the bound account is destroyed");
        // An admin's account outlives a confirmed end, which has disabled its keys, and can be bound again.
        boolean boundAgain = truth.hasConfirmedAnEnd() && live.stream().anyMatch(StoredVersion::isEnabled);
        require(
                truth.wasForced()
                        || boundAgain
                        || live.stream().filter(StoredVersion::isKept).allMatch(StoredVersion::isEnabled),
                "custody: a live key of the bound account is disabled");
    }

    /** The manual's way back after a restore, and out of most blocked work. */
    private void adoptionRecovers(Response record) {
        boolean sound = "BOUND".equals(record.at("/state")) && "OK".equals(record.at("/health/status"));
        if (sound
                || !truth.is(Trait.BOUND_ACCOUNT_READS)
                || truth.versionsWithBoundKey().stream().noneMatch(StoredVersion::isEnabled)) {
            return;
        }
        String account = trial.atGoogle().accountSet();
        String path = trial.path() + "/service-account?alreadyBound=true&accountEmail=" + account;
        trial.report("adoption", Patiently.until(() -> trial.api().put(path, new byte[0]), it -> it.status() != 503));
        Response adopted = awaitRest();
        require(
                "BOUND".equals(adopted.at("/state")) && account.equals(adopted.at("/serviceAccount/email")),
                "no way back: adoption does not bind the stored key");
    }

    /** The record says which keys were rotated out, and Google says whether they live. */
    private void oldKeysAreDeleted(Response record) {
        boolean rotated = trial.google().calls().count(trial.id(), Method.INSERT_KEY) > 0;
        if (!rotated || record.at("/work") != null || !"BOUND".equals(record.at("/state")) || truth.wasForced()) {
            return;
        }
        List<String> live = new ArrayList<>(trial.google().accounts().liveKeyIds(record.at("/serviceAccount/email")));
        Set<String> rotatedOut = new AdoptionMonitor(trial).rotatedOut();
        // A caller may bring an old key back, or waive its deletion.
        trial.events().stream()
                .filter(event -> event.path("type").asString().matches("KEY_IMPORTED|OLD_KEY_KEPT"))
                .filter(event -> !event.path("actor").asString().equals("system"))
                .flatMap(event -> event.path("keyId").stringValueOpt().stream())
                .forEach(live::remove);
        truth.keyIn(trial.google().secretManager().version(record.at("/serviceAccount/secretVersion")))
                .ifPresent(current -> live.remove(current.id()));
        require(Collections.disjoint(live, rotatedOut), "forgotten: a key that was rotated out still lives");
    }

    private void repliesAreSound() {
        require(trial.exchanges().stream().noneMatch(exchange -> exchange.status() == 500), "a request ended in 500");
        trial.replays().forEach((repeat, first) -> {
            boolean settled = first.status() < 202 && first.answeredAt().isBefore(repeat.sentAt());
            require(
                    !settled || repeat.status() == first.status() || trial.saw(Trial.Mark.RESTORED),
                    "a repeat got another outcome than its request");
        });
    }

    private void newEnrollmentIsLeftAlone() {
        truth.lastEnrollment().filter(any -> !trial.saw(Trial.Mark.RESTORED)).ifPresent(enrollment -> {
            boolean askedFor = trial.exchanges().stream()
                    .anyMatch(it ->
                            it.is(Request.Kind.OFFBOARD) && it.answeredAt().isAfter(enrollment.sentAt()));
            Instant inFlightUntil = enrollment.answeredAt().plus(Stage.TIMEOUT);
            require(
                    askedFor
                            || trial.google().calls().of(trial.id(), Method.UNENROLL).stream()
                                    .noneMatch(call -> call.arrivedAt().isAfter(inFlightUntil)),
                    "an older offboarding acted on a new enrolment");
        });
    }

    /** The record once every late request has landed, lists have caught up and the work has ended or blocked. */
    private Response awaitRest() {

        trial.calls().stream()
                .filter(call -> call.fault().filter(Fault.Kind.ACT_LATE::equals).isPresent() && !call.acted())
                .forEach(call -> Stage.pause(
                        Duration.between(Instant.now(), call.arrivedAt().plus(Stage.QUIET))));
        atRest();
        trial.outwaitLags();
        return atRest();
    }

    private Response atRest() {
        Response record =
                Patiently.until(() -> trial.api().waiting(REST_SECONDS).get(trial.path()), it -> it.status() != 503);
        require(!"RUNNING".equals(record.at("/work/status")), "stuck: its work does not end");
        return trial.report("at rest", record);
    }

    private static String describe(Response record) {
        if (record.status() == 404) {
            return "no record";
        }
        String health = Objects.requireNonNullElse(record.at("/health/status"), "OK");
        String attention = health.equals("OK") ? "" : ", " + health;
        return record.at("/state") + (record.at("/work") == null ? attention : ", blocked");
    }

    private void require(boolean holds, String breach) {
        if (!holds) {
            breaches.add(breach);
        }
    }
}
