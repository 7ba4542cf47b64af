package dev.emm.onboarding.explorer;

import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.UNENROLL;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Allowance;
import dev.emm.onboarding.testing.Holdings;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What has happened in one trial that the service could not know or help, as the checker's allowances. */
final class Circumstances {

    private final Trial trial;
    private final Holdings truth;

    Circumstances(Trial trial) {
        this.trial = trial;
        this.truth = trial.truth();
    }

    Set<Allowance> allowances() {
        return Stream.of(Allowance.values()).filter(this::applies).collect(Collectors.toSet());
    }

    boolean applies(Allowance allowance) {
        return switch (allowance) {
            case BAD_HEALTH -> true;
            case UNSEEN_CHANGE -> hasChangedUnseen();
            case RESTORE -> trial.saw(Trial.Mark.RESTORED);
            case ERASURE -> trial.saw(Trial.Mark.ERASED);
            case FORCE -> sent(Request.Kind.FORCE);
            case CROSSED_CALLS -> sent(Request.Kind.ENROLL) || sent(Request.Kind.OFFBOARD);
            case FALSE_REFUSALS -> hasMisledService();
            case STALE_AUTHORIZATION -> mayHaveImportedWhileTheBindingLagged();
            case IMPORT_AFTER_END -> wasImportedAfterItsEnd();
            case DISTURBED_END -> !hasEndedUndisturbed();
            case UNNOTED_PKCS12 -> mayHaveMissedAnAccount();
            case UNUSED_PKCS12 -> hasMintedAKeyInVain();
        };
    }

    /** The last enrolment that the service confirmed. */
    Optional<Exchange> lastEnrollment() {
        return trial.exchanges().stream()
                .filter(exchange -> exchange.is(Request.Kind.ENROLL) && exchange.status() < 300)
                .reduce((earlier, later) -> later);
    }

    private boolean sent(Request.Kind kind) {
        return trial.exchanges().stream().anyMatch(exchange -> exchange.is(kind));
    }

    private boolean hasChangedUnseen() {
        Optional<Exchange> enrollment = lastEnrollment();
        boolean unenrolledSince = trial.when(Trial.Mark.ADMIN_UNENROLLED)
                .filter(at -> enrollment.filter(it -> it.sentAt().isAfter(at)).isEmpty())
                .isPresent();
        boolean enrolledUnheard = trial.exchanges().stream()
                .anyMatch(it -> it.is(Request.Kind.ENROLL) && it.status() == 502 && actedDuring(it));
        return unenrolledSince
                || enrolledUnheard
                || crossedAnEnrollment(UNENROLL)
                || mayHaveImportedADeletedKey()
                || trial.saw(Trial.Mark.REBOUND_ELSEWHERE)
                || trial.saw(Trial.Mark.KEYS_EDITED)
                || trial.saw(Trial.Mark.ERASED)
                || trial.saw(Trial.Mark.RESTORED);
    }

    /** A call that is on its way cannot be called back, and may land after a new enrolment. */
    private boolean crossedAnEnrollment(Method method) {
        return lastEnrollment().stream()
                .anyMatch(it -> truth.calls(method).stream()
                        .anyMatch(call -> call.acted()
                                && call.arrivedAt().plus(lateness(call)).isAfter(it.sentAt())
                                && call.arrivedAt().isBefore(it.answeredAt().plus(Stage.TIMEOUT))));
    }

    /** Whether a key was refused often enough to be believed: in an incident, by faults, or after a late binding. */
    private boolean hasMisledService() {
        return trial.saw(Trial.Mark.INCIDENT)
                || crossedAnEnrollment(Method.SET_ACCOUNT)
                || trial.calls().stream()
                                .filter(call -> call.method() == Method.TOKEN || call.method() == Method.GET_ENTERPRISE)
                                .flatMap(call -> call.fault().stream())
                                .filter(Set.of(Fault.Kind.REFUSE, Fault.Kind.ACCOUNT_NOT_FOUND)::contains)
                                .count()
                        >= 3;
    }

    /** The service notes a PKCS#12 file's account after the write, unless the reply is lost. */
    private boolean mayHaveMissedAnAccount() {
        boolean replyLost = truth.calls(ADD_VERSION).stream()
                .anyMatch(call -> call.acted() && call.fault().isPresent());
        return replyLost
                || trial.saw(Trial.Mark.RESTORED)
                || trial.saw(Trial.Mark.KEYS_EDITED)
                || trial.saw(Trial.Mark.ERASED);
    }

    private boolean hasMintedAKeyInVain() {
        long recorded = trial.record().stream()
                .flatMap(record -> record.events().stream())
                .filter(event -> event.type().matches("KEY_STORED|KEY_ROTATED"))
                .count();
        return truth.enterprise().keysMinted() > recorded;
    }

    /** While the binding lags, the account before is still authorized, and a caller can call it the bound one. */
    private boolean mayHaveImportedWhileTheBindingLagged() {
        Duration lag = truth.trait(Trait.BINDING_LAG);
        return !lag.isZero()
                && trial.exchanges().stream()
                        .filter(it -> it.is(Request.Kind.IMPORT) && it.status() < 300)
                        .filter(it -> it.request().text().contains("alreadyBound=true"))
                        .anyMatch(it -> Set.copyOf(trial.google()
                                                .playEmm()
                                                .accountsSet(
                                                        trial.id(), it.sentAt().minus(lag), it.sentAt()))
                                        .size()
                                > 1);
    }

    /** A deleted key stays valid for a while, and passes any import. Only a later check can find it dead. */
    private boolean mayHaveImportedADeletedKey() {
        Duration lag = truth.trait(Trait.DELETED_KEY_LAG);
        return !lag.isZero()
                && truth.calls(Method.DELETE_KEY).stream()
                        .filter(RecordedCall::acted)
                        .anyMatch(deletion -> trial.exchanges().stream()
                                .filter(it -> it.is(Request.Kind.IMPORT) && it.status() < 300)
                                .anyMatch(it -> it.answeredAt().isAfter(deletion.arrivedAt())
                                        && it.sentAt()
                                                .isBefore(deletion.arrivedAt()
                                                        .plus(lateness(deletion))
                                                        .plus(lag))));
    }

    private boolean wasImportedAfterItsEnd() {
        return truth.calls(Method.UNENROLL).stream()
                .filter(RecordedCall::acted)
                .anyMatch(end -> trial.exchanges().stream()
                        .anyMatch(it ->
                                it.is(Request.Kind.IMPORT) && it.answeredAt().isAfter(end.arrivedAt())));
    }

    /** Whether Google answered the last {@code unenroll} with success, and nothing was asked for since. */
    private boolean hasEndedUndisturbed() {
        return truth.confirmedLastEnd()
                .map(RecordedCall::arrivedAt)
                .filter(at -> trial.exchanges().stream()
                        .filter(it -> it.answeredAt().isAfter(at))
                        .allMatch(it ->
                                it.is(Request.Kind.OFFBOARD) && it.sentAt().isBefore(at)))
                .isPresent();
    }

    private boolean actedDuring(Exchange enrollment) {
        return trial.calls().stream()
                .anyMatch(call -> call.method() == Method.ENROLL
                        && call.acted()
                        && call.arrivedAt().isAfter(enrollment.sentAt()));
    }

    private static Duration lateness(RecordedCall call) {
        return call.fault().filter(Fault.Kind.ACT_LATE::equals).isPresent() ? Stage.QUIET : Duration.ofMillis(200);
    }
}
