package dev.emm.onboarding.explorer;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Method.INSERT_KEY;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts.KnownKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Allowance;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Holdings;
import dev.emm.onboarding.testing.KeySuccession;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Promises;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.StoredRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Ends a trial as an operator would once its faults are over, and holds each stage against the {@link Promises}: the
 * work comes to rest, the key is checked, and a retention passes. Then it takes the manual's ways back. While a stored
 * key is authorized, neither blocked work nor bad health is a good end.
 */
final class Verdict {

    private static final int REST_SECONDS = 60;

    private final Trial trial;
    private final Holdings truth;
    private final Circumstances circumstances;
    private final Set<String> breaches = new TreeSet<>();
    private String ending = "no record";

    Verdict(Trial trial) {
        this.trial = trial;
        this.truth = trial.truth();
        this.circumstances = new Circumstances(trial);
    }

    Set<String> reach() {
        awaitLateCalls();
        Promises promises = trial.promises();
        Optional<StoredRecord> rested = awaitRestAndLags();
        rested.ifPresent(record -> judge(record, promises));
        require(
                rested.isPresent() || !truth.isBoundByService() || circumstances.applies(Allowance.UNSEEN_CHANGE),
                "wrong record: there is none");
        adoptionBindsTheStoredKey();

        trial.record().ifPresent(record -> breaches.addAll(promises.inHistory(record)));
        breaches.addAll(promises.lostKeys(trial.id()));
        repliesAreSound();
        newEnrollmentIsLeftAlone();
        return breaches;
    }

    String ending() {
        return ending;
    }

    private void judge(StoredRecord rested, Promises promises) {
        StoredRecord record = verdictCorrectsItself(rested);
        breaches.addAll(promises.atRest(record));
        acceptedWorkHasAnEnd(record);
        if (record.account() != null && !record.isIn("KEY_REQUESTED")) {
            record = checkHealth();
            breaches.addAll(promises.afterHealthCheck(record));
            mirrorHasTheKey(record);
        }
        ending = describe(record);
        record = checkAdoptsAStoredKey(record);
        if (trial.awaitsReaper()) {
            trial.retention().passes();
            trial.retention().awaitDestructions();
        }
        breaches.addAll(promises.afterReaping(record));
        mainJobFindsTheBoundKey(record);
    }

    /** A good key that is called dead is checked again with no request. */
    private StoredRecord verdictCorrectsItself(StoredRecord record) {
        Instant limit = Instant.now().plusSeconds(REST_SECONDS);
        StoredRecord now = record;
        while (now.isIn("BOUND") && now.isUnhealthy() && namesAnAuthorizedKey(now)) {
            if (Instant.now().isAfter(limit)) {
                breaches.add("wrong record: a wrong verdict stays");
                return now;
            }
            Stage.pause(Duration.ofMillis(500));
            now = awaitRest().orElseThrow();
        }
        return now;
    }

    private boolean namesAnAuthorizedKey(StoredRecord record) {
        return truth.version(record.secretVersion())
                .filter(StoredVersion::isEnabled)
                .flatMap(truth::keyIn)
                .filter(key -> key.accountEmail().equals(record.account()) && truth.isBoundAndAuthorized(key))
                .isPresent();
    }

    /** Neither {@code recover} nor a repair drops the rotation or the offboarding that was asked for last. */
    private void acceptedWorkHasAnEnd(StoredRecord record) {
        trial.lastAcceptedAlone().ifPresent(last -> {
            String ends = last.request().calls().contains(INSERT_KEY)
                    ? "KEY_ROTATED|OLD_KEY_RETIRED"
                    : last.is(Request.Kind.OFFBOARD) ? "UNENROLLED.*|KEY_IMPORTED" : ".*";
            require(
                    ends.equals(".*")
                            || record.isBlocked()
                            || record.events().stream()
                                    .filter(event -> event.at().isAfter(last.sentAt()))
                                    .anyMatch(event -> event.type().matches(ends + "|WORK_FAILED|WORK_BLOCKED")),
                    "forgotten: accepted work has no end");
        });
    }

    private StoredRecord checkHealth() {
        Response checked =
                trial.report("health check", untilAvailable(api -> api.post(trial.path() + "/health-check")));
        boolean untroubled = checked.at("/work") == null && "OK".equals(checked.at("/health/status"));
        return (untroubled ? trial.record() : awaitRestAndLags()).orElseThrow();
    }

    /** A check has the copy made again, whatever has become of it. */
    private void mirrorHasTheKey(StoredRecord record) {
        if (!trial.hasMirror() || !record.isIn("BOUND") || !record.isAtRest() || !namesAnAuthorizedKey(record)) {
            return;
        }
        Optional<String> key =
                truth.version(record.secretVersion()).flatMap(truth::keyIn).map(KnownKey::id);
        Instant limit = Instant.now().plusSeconds(REST_SECONDS);
        while (!newestCopy().map(KnownKey::id).equals(key)) {
            if (Instant.now().isAfter(limit)) {
                breaches.add("mirror: its newest version is not the current key");
                return;
            }
            Stage.pause(Duration.ofMillis(100));
        }
    }

    /** After a failed check, a stored key of the same, bound account has taken over, or its copy in the mirror has. */
    private StoredRecord checkAdoptsAStoredKey(StoredRecord record) {
        boolean hasAWayBack = record.isIn("BOUND")
                && record.isUnhealthy()
                && truth.isSet(record.account())
                && truth.version(record.secretVersion())
                        .filter(Verdict::isDisabled)
                        .isEmpty()
                && adoptable(record).findAny().isPresent();
        if (!hasAWayBack) {
            return record;
        }
        // It may have switched a moment ago.
        Stage.pause(Stage.BACK_OFF);
        StoredRecord checked = checkHealth();
        require(!checked.isUnhealthy(), "no way back: a stored key that is authorized is not adopted");
        return checked;
    }

    /** A record that has started over by mistake, or has lost its key to a restore, is put right by the main job. */
    private void mainJobFindsTheBoundKey(StoredRecord record) {
        boolean mayBeUnidentified = circumstances.applies(Allowance.UNNOTED_PKCS12);
        String last = new KeySuccession(record, truth).last();
        boolean hasAWayBack = record.isIn("ENROLLED")
                && !truth.trait(Trait.UNSET_ACCOUNT_READS)
                && truth.latest().filter(Verdict::isDisabled).isEmpty()
                && adoptable(record)
                        .anyMatch(key -> key.type() != IssuedKey.Type.PKCS12
                                || !mayBeUnidentified
                                || key.id().equals(last));
        if (hasAWayBack) {
            trial.report("main job", untilAvailable(api -> api.post(trial.path() + "/service-account")));
            require(isBoundAndAtRest(awaitRest()), "no way back: the main job does not find the bound key");
        }
    }

    /** The manual's way back after a restore, and out of blocked work. */
    private void adoptionBindsTheStoredKey() {
        Optional<StoredRecord> before = trial.record();
        boolean sound =
                isBoundAndAtRest(before) && "OK".equals(before.orElseThrow().health());
        if (sound || truth.enabledKeys().noneMatch(truth::isBoundAndAuthorized)) {
            return;
        }
        String path = trial.path() + "/service-account?alreadyBound=true&accountEmail="
                + truth.enterprise().accountSet();
        trial.report("adoption", untilAvailable(api -> api.put(path, new byte[0])));
        require(isBoundAndAtRest(awaitRest()), "no way back: adoption does not bind the stored key");
    }

    private boolean isBoundAndAtRest(Optional<StoredRecord> record) {
        return record.filter(it -> it.isIn("BOUND") && it.isAtRest() && truth.isSet(it.account()))
                .isPresent();
    }

    private Stream<KnownKey> adoptable(StoredRecord record) {
        Set<String> rotatedOut = new KeySuccession(record, truth).rotatedOut();
        return Stream.concat(truth.enabledKeys(), newestCopy().stream())
                .filter(key -> truth.isBoundAndAuthorized(key) && !rotatedOut.contains(key.id()))
                .filter(key -> !(key.type() == IssuedKey.Type.PKCS12 && rotatedOut.contains(KeySuccession.UNKNOWN)));
    }

    private Optional<KnownKey> newestCopy() {
        return trial.google().mirror().versionsOf(trial.id()).stream()
                .reduce((earlier, later) -> later)
                .filter(StoredVersion::isEnabled)
                .flatMap(truth::keyIn);
    }

    private static boolean isDisabled(StoredVersion version) {
        return version.isKept() && !version.isEnabled();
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
        circumstances
                .lastEnrollment()
                .filter(any -> !trial.saw(Trial.Mark.RESTORED))
                .ifPresent(enrollment -> {
                    boolean askedFor = trial.exchanges().stream()
                            .anyMatch(it -> it.is(Request.Kind.OFFBOARD)
                                    && it.answeredAt().isAfter(enrollment.sentAt()));
                    Instant inFlightUntil = enrollment.answeredAt().plus(Stage.TIMEOUT);
                    require(
                            askedFor
                                    || truth.calls(UNENROLL).stream()
                                            .noneMatch(call -> call.arrivedAt().isAfter(inFlightUntil)),
                            "an older offboarding acted on a new enrolment");
                });
    }

    private void awaitLateCalls() {
        truth.calls().stream()
                .filter(call -> call.fault().filter(ACT_LATE::equals).isPresent() && !call.acted())
                .forEach(call -> Stage.pause(
                        Duration.between(Instant.now(), call.arrivedAt().plus(Stage.QUIET))));
    }

    /** The record once the work has ended or blocked, and Google's lists have caught up with it. */
    private Optional<StoredRecord> awaitRestAndLags() {
        Optional<StoredRecord> record = awaitRest();
        return trial.outwaitLags() ? awaitRest() : record;
    }

    private Optional<StoredRecord> awaitRest() {
        Instant limit = Instant.now().plusSeconds(REST_SECONDS);
        Optional<StoredRecord> record = trial.record();
        while (record.filter(StoredRecord::isRunning).isPresent()) {
            if (Instant.now().isAfter(limit)) {
                breaches.add("stuck: its work does not end");
                break;
            }
            trial.report("after waiting", trial.api().waiting(REST_SECONDS).get(trial.path()));
            record = trial.record();
        }
        return record;
    }

    private Response untilAvailable(Function<Api, Response> request) {
        return Patiently.until(
                () -> request.apply(trial.api()),
                it -> it.status() != 503 && !String.valueOf(it.at("/type")).endsWith("work-in-progress"));
    }

    private static String describe(StoredRecord record) {
        String health = Objects.requireNonNullElse(record.health(), "OK");
        String attention = health.equals("OK") || record.account() == null ? "" : ", " + health;
        return record.state() + (record.isAtRest() ? attention : ", blocked");
    }

    private void require(boolean holds, String breach) {
        if (!holds) {
            breaches.add(breach);
        }
    }
}
