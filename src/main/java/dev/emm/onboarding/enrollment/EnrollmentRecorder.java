package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Goal;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.work.WorkDispatcher;
import dev.emm.onboarding.core.work.WorkWatcher;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Records what Google has confirmed. A record that has a key is left to the reconciler. */
@Component
class EnrollmentRecorder {

    private static final Retry THROUGH_A_SHORT_OUTAGE = ProblemException.retryIfUnavailable(5);
    private static final Duration WAIT_FOR_VERDICT = Duration.ofSeconds(5);

    private final EnterpriseRepository enterprises;
    private final WorkDispatcher dispatcher;

    private final WorkWatcher watcher;
    private final KeyVault vault;

    EnrollmentRecorder(
            EnterpriseRepository enterprises, WorkDispatcher dispatcher, WorkWatcher watcher, KeyVault vault) {

        this.enterprises = enterprises;

        this.dispatcher = dispatcher;
        this.watcher = watcher;
        this.vault = vault;
    }

    /**
     * For a new enrolment. Its token is spent, so a failure must hand the id to the caller.
     *
     * @param sentAt the database's time before the request went to Google
     */
    Mono<RequestResult<Enterprise>> recordEnrollment(Profile profile, Origin origin, Instant sentAt) {
        Problem unrecorded = ProblemType.OUTCOME_UNKNOWN
                .because("Google enrolled the enterprise, but the database is out of reach."
                        + " Record the candidate with PUT /enterprises/{id}.")
                .with("candidates", List.of(profile.id().value()));
        return record(
                        profile,
                        origin,
                        sentAt,
                        known -> continuesEnrollment(known, sentAt)
                                .flatMap(continues -> continues
                                        ? Mono.just(RequestResult.of(HttpStatus.OK, known))
                                        : reenroll(known, profile, origin)))
                .retryWhen(THROUGH_A_SHORT_OUTAGE)
                .onErrorMap(ProblemException::isUnavailable, error -> unrecorded.toException());
    }

    /** For an enterprise that Google knows, with no new enrolment. It changes only a record that has ended. */
    Mono<RequestResult<Enterprise>> recordExisting(Profile profile, Origin origin, Instant now) {
        return record(
                profile,
                origin,
                now,
                known -> known.state() == State.UNENROLLED
                        ? startOver(known, profile, origin)
                        : Mono.just(RequestResult.of(HttpStatus.OK, known)));
    }

    /** @param overExisting empty if another write came first */
    private Mono<RequestResult<Enterprise>> record(
            Profile profile,
            Origin origin,
            Instant now,
            Function<Enterprise, Mono<RequestResult<Enterprise>>> overExisting) {
        return enterprises
                .add(profile, origin, now)
                .map(added -> RequestResult.of(HttpStatus.CREATED, added))
                .switchIfEmpty(
                        enterprises.get(profile.id()).flatMap(overExisting).repeatWhenEmpty(Function.identity()));
    }

    /**
     * A caller that got no answer may have recorded this very enrolment, and started work on it. Such work replaces a
     * key that the enrolment has ended, unless the key may be bound already. So only such a key is checked here.
     */
    private Mono<Boolean> continuesEnrollment(Enterprise known, Instant sentAt) {
        boolean newer = known.hasOnlyWorkSince(sentAt);
        return newer && known.mayBeBound()
                ? vault.recheck(known.requireAccount())
                        .map(Proof.Proven.class::isInstance)
                        .onErrorReturn(ProblemException.class, true)
                : Mono.just(newer);
    }

    /** Either way the write replaces earlier work, which must not act on the new enrolment. */
    private Mono<RequestResult<Enterprise>> reenroll(Enterprise known, Profile profile, Origin origin) {
        if (known.state() == State.ENROLLED && known.isAtRest()) {
            return enterprises
                    .save(known.update().describedAs(profile))
                    .map(same -> RequestResult.of(HttpStatus.OK, same));
        }
        if (known.currentKey().isEmpty()) {
            return startOver(known, profile, origin);
        }
        return dispatcher
                .saveAndStart(known.update()
                        .describedAs(profile)
                        .withBinding(it -> it.withoutUnenrollment().withEnrolledAnew(true))
                        .start(origin, Goal.ENROLLED, Map.of()))
                .flatMap(saved -> watcher.awaitEnd(saved, WAIT_FOR_VERDICT))
                .map(reconciled -> RequestResult.of(
                        reconciled.state() == State.ENROLLED ? HttpStatus.CREATED : HttpStatus.OK, reconciled));
    }

    private Mono<RequestResult<Enterprise>> startOver(Enterprise known, Profile profile, Origin origin) {
        return enterprises
                .save(known.startOver().describedAs(profile).withoutWork(origin))
                .map(fresh -> RequestResult.of(HttpStatus.CREATED, fresh));
    }
}
