package dev.emm.onboarding.explorer;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What Google and the secret really hold for one trial, and what the service could know of it. */
final class Truth {

    private final Trial trial;
    private final SimulatedGoogle google;
    private final String id;

    Truth(Trial trial) {
        this.trial = trial;
        this.google = trial.google();
        this.id = trial.id();
    }

    List<StoredVersion> versions() {
        return google.secretManager().versionsOf(id);
    }

    Optional<SimulatedAccounts.KnownKey> keyIn(StoredVersion version) {
        return google.accounts().identify(version.bytes());
    }

    boolean holdsLiveKeyOf(String account, StoredVersion version) {
        return keyIn(version)
                .filter(key -> key.live() && key.accountEmail().equals(account))
                .isPresent();
    }

    List<StoredVersion> versionsWithBoundKey() {
        return google.custody().versionsWithBoundKey(id);
    }

    /** Whether the secret has ever held a key of the account that is set. */
    boolean boundKeyWasStored() {
        return versions().stream()
                .flatMap(version -> keyIn(version).stream())
                .anyMatch(key -> key.accountEmail().equals(trial.atGoogle().accountSet()));
    }

    boolean isBoundByService() {
        return google.proofs().of(id).stream()
                .anyMatch(it -> it.call().acted()
                        && it.accountEmail().equals(trial.atGoogle().accountSet()));
    }

    boolean wasForced() {
        return trial.exchanges().stream().anyMatch(exchange -> exchange.is(Request.Kind.FORCE));
    }

    boolean is(Trait<Boolean> trait) {
        return google.behaviour().get(trait, id);
    }

    /** Whether reading the enterprise tells the bound account from the others. */
    boolean readingTells() {
        return is(Trait.BOUND_ACCOUNT_READS) && !is(Trait.UNSET_ACCOUNT_READS);
    }

    /** Whether Google has changed in a way that nobody has told the service of, or that a restore made it forget. */
    boolean isNewsToService() {
        Optional<Exchange> enrollment = lastEnrollment();
        boolean unenrolledSince = trial.when(Trial.Mark.ADMIN_UNENROLLED)
                .filter(at -> enrollment.filter(it -> it.sentAt().isAfter(at)).isEmpty())
                .isPresent();
        boolean enrolledUnheard = trial.exchanges().stream()
                .anyMatch(it -> it.is(Request.Kind.ENROLL) && it.status() == 502 && actedDuring(it));
        return unenrolledSince
                || enrolledUnheard
                || crossedAnEnrollment(Method.UNENROLL)
                || mayHaveImportedADeletedKey()
                || trial.saw(Trial.Mark.REBOUND_ELSEWHERE)
                || trial.saw(Trial.Mark.KEYS_EDITED)
                || trial.saw(Trial.Mark.RESTORED);
    }

    /** A call that is on its way cannot be called back, and may land after a new enrolment. */
    private boolean crossedAnEnrollment(Method method) {
        return lastEnrollment().stream()
                .anyMatch(it -> google.calls().of(id, method).stream()
                        .anyMatch(call -> call.acted()
                                && call.arrivedAt().plus(lateness(call)).isAfter(it.sentAt())
                                && call.arrivedAt().isBefore(it.answeredAt().plus(Stage.TIMEOUT))));
    }

    /** Whether a key was refused often enough to be believed: in an incident, by faults, or after a late binding. */
    boolean hasMisledService() {
        return trial.saw(Trial.Mark.INCIDENT)
                || crossedAnEnrollment(Method.SET_ACCOUNT)
                || trial.calls().stream()
                                .filter(call -> call.method() == Method.TOKEN || call.method() == Method.GET_ENTERPRISE)
                                .flatMap(call -> call.fault().stream())
                                .filter(Set.of(Fault.Kind.REFUSE, Fault.Kind.ACCOUNT_NOT_FOUND)::contains)
                                .count()
                        >= 3;
    }

    /** A PKCS#12 file names no account. The service notes it after the write, unless the reply is lost or the work replaced. */
    boolean mayBeUnidentified(SimulatedAccounts.KnownKey key) {
        boolean replyLost = trial.calls().stream()
                .anyMatch(call -> call.method() == Method.ADD_VERSION
                        && call.acted()
                        && call.fault().isPresent());
        boolean workReplaced = trial.exchanges().stream()
                .anyMatch(
                        it -> it.is(Request.Kind.ENROLL) || it.is(Request.Kind.OFFBOARD) || it.is(Request.Kind.FORCE));
        boolean unseen = trial.saw(Trial.Mark.RESTORED) || trial.saw(Trial.Mark.KEYS_EDITED);
        return key.type() == IssuedKey.Type.PKCS12 && (replyLost || workReplaced || unseen);
    }

    /** While the right to read moves, the account before still reads, and a caller can call it the bound one. */
    boolean mayHaveImportedOnAStaleRead() {
        Duration lag = google.behaviour().get(Trait.BINDING_LAG, id);
        return !lag.isZero()
                && trial.exchanges().stream()
                        .filter(it -> it.is(Request.Kind.IMPORT) && it.status() < 300)
                        .filter(it -> it.request().text().contains("alreadyBound=true"))
                        .anyMatch(it -> Set.copyOf(google.playEmm()
                                                .accountsSet(id, it.sentAt().minus(lag), it.sentAt()))
                                        .size()
                                > 1);
    }

    /** A deleted key goes on working for a while, and passes any import. Only a later check can find it dead. */
    private boolean mayHaveImportedADeletedKey() {
        Duration lag = google.behaviour().get(Trait.DELETED_KEY_LAG, id);
        return !lag.isZero()
                && google.calls().of(id, Method.DELETE_KEY).stream()
                        .filter(RecordedCall::acted)
                        .anyMatch(deletion -> trial.exchanges().stream()
                                .filter(it -> it.is(Request.Kind.IMPORT) && it.status() < 300)
                                .anyMatch(it -> it.answeredAt().isAfter(deletion.arrivedAt())
                                        && it.sentAt()
                                                .isBefore(deletion.arrivedAt()
                                                        .plus(lateness(deletion))
                                                        .plus(lag))));
    }

    /** An import over an offboarding is the caller's word that the customer is back, even if its binding is refused. */
    boolean wasImportedAfterItsEnd() {
        return google.calls().of(id, Method.UNENROLL).stream()
                .filter(RecordedCall::acted)
                .anyMatch(end -> trial.exchanges().stream()
                        .anyMatch(it ->
                                it.is(Request.Kind.IMPORT) && it.answeredAt().isAfter(end.arrivedAt())));
    }

    boolean wasStoredAfterADelete(SimulatedAccounts.KnownKey key) {
        return versions().stream()
                .filter(version ->
                        keyIn(version).filter(it -> it.id().equals(key.id())).isPresent())
                .anyMatch(version -> trial.exchanges().stream()
                        .filter(it -> it.is(Request.Kind.OFFBOARD) || it.is(Request.Kind.FORCE))
                        .anyMatch(it -> it.sentAt().isBefore(version.createdAt())));
    }

    boolean hasConfirmedAnEnd() {
        return google.calls().of(id, Method.UNENROLL).stream().anyMatch(Truth::wasAnswered);
    }

    /** When Google answered the last {@code unenroll}, if it did so with success and nothing was asked for since. */
    Optional<Instant> finalUnenrollment() {
        return google.calls().of(id, Method.UNENROLL).stream()
                .reduce((earlier, later) -> later)
                .filter(Truth::wasAnswered)
                .map(RecordedCall::arrivedAt)
                .filter(at -> trial.exchanges().stream()
                        .filter(it -> it.answeredAt().isAfter(at))
                        .allMatch(it ->
                                it.is(Request.Kind.OFFBOARD) && it.sentAt().isBefore(at)));
    }

    private static boolean wasAnswered(RecordedCall call) {
        return call.outcome() == RecordedCall.Disposition.ANSWERED;
    }

    /** The last enrolment that the service confirmed. */
    Optional<Exchange> lastEnrollment() {
        return trial.exchanges().stream()
                .filter(exchange -> exchange.is(Request.Kind.ENROLL) && exchange.status() < 300)
                .reduce((earlier, later) -> later);
    }

    private boolean actedDuring(Exchange enrollment) {
        return trial.calls().stream()
                .anyMatch(call -> call.method() == Method.ENROLL
                        && call.acted()
                        && call.arrivedAt().isAfter(enrollment.sentAt()));
    }

    static Duration lateness(RecordedCall call) {
        return call.fault().filter(Fault.Kind.ACT_LATE::equals).isPresent() ? Stage.QUIET : Duration.ofMillis(200);
    }
}
