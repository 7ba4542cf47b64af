package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.faults.Fault;
import dev.emm.onboarding.sandbox.google.faults.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;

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
        Response record = awaitRest();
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
        adoptionRecovers(record);
        noKeyIsLost();
        repliesAreSound();
        newEnrolmentIsLeftAlone();
        return breaches;
    }

    String ending() {
        return ending;
    }

    private void noKeyIsLost() {
        trial.google().custody().breachesOf(trial.id()).forEach(breach -> breaches.add("custody: " + breach.offence()));
        List<StoredVersion> live = truth.versionsWithBoundKey();
        if (truth.boundKeyWasStored() || truth.isBoundByService()) {
            require(live.stream().anyMatch(StoredVersion::isKept), "lost key: bound, and no version holds a live key");
        }
        require(
                truth.wasForced() || live.stream().filter(StoredVersion::isKept).allMatch(StoredVersion::isEnabled),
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
        String previous = "";
        Set<String> rotatedOut = new HashSet<>();
        for (JsonNode event :
                trial.api().get(trial.path() + "/events?pageSize=500").json().path("events")) {
            String type = event.path("type").asString();
            if (type.equals("KEY_ROTATED")) {
                rotatedOut.add(previous);
            }
            if (type.matches("KEY_STORED|KEY_ROTATED|KEY_IMPORTED")) {
                previous = event.path("keyId").asString("");
            }
        }
        // An old key that was imported again is the current one.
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

    private void newEnrolmentIsLeftAlone() {
        truth.lastEnrolment().filter(any -> !trial.saw(Trial.Mark.RESTORED)).ifPresent(enrolment -> {
            boolean askedFor = trial.exchanges().stream()
                    .anyMatch(it ->
                            it.is(Request.Kind.OFFBOARD) && it.answeredAt().isAfter(enrolment.sentAt()));
            Instant inFlightUntil = enrolment.answeredAt().plus(Stage.TIMEOUT);
            require(
                    askedFor
                            || trial.google().calls().of(trial.id(), Method.UNENROLL).stream()
                                    .noneMatch(call -> call.arrivedAt().isAfter(inFlightUntil)),
                    "an older offboarding acted on a new enrolment");
        });
    }

    /** The record once every late request has landed, lists have caught up and the work has ended or blocked. */
    private Response awaitRest() {
        Duration lag = trial.google().behaviour().get(Trait.VERSION_LAG, trial.id());
        trial.calls().stream()
                .filter(call -> call.fault().filter(Fault.Kind.ACT_LATE::equals).isPresent() && !call.acted())
                .forEach(call -> Stage.pause(
                        Duration.between(Instant.now(), call.arrivedAt().plus(Stage.QUIET))));
        Response record =
                Patiently.until(() -> trial.api().waiting(REST_SECONDS).get(trial.path()), it -> it.status() != 503);
        truth.versions()
                .forEach(version -> Stage.pause(
                        Duration.between(Instant.now(), version.createdAt().plus(lag))));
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
