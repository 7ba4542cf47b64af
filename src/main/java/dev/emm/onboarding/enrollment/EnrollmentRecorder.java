package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.keys.KeyVault;
import dev.emm.onboarding.core.keys.Proof;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import java.util.List;
import java.util.function.Function;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Records what Google has confirmed. A record whose key may still work is never started over. */
@Component
class EnrollmentRecorder {

    private static final Retry THROUGH_A_SHORT_OUTAGE = ProblemException.retryIfUnavailable(5);

    private final EnterpriseRepository enterprises;
    private final KeyVault vault;

    EnrollmentRecorder(EnterpriseRepository enterprises, KeyVault vault) {
        this.enterprises = enterprises;
        this.vault = vault;
    }

    /** For a new enrolment. Its token is spent, so a failure must hand the id to the caller. */
    Mono<RequestResult<Enterprise>> recordEnrolment(Profile profile, Origin origin) {
        Problem unrecorded = ProblemType.OUTCOME_UNKNOWN
                .because("Google enrolled the enterprise, but the database is out of reach."
                        + " Record the candidate with PUT /enterprises/{id}.")
                .with("candidates", List.of(profile.id().value()));
        return record(profile, origin, this::isOutdated)
                .retryWhen(THROUGH_A_SHORT_OUTAGE)
                .onErrorMap(ProblemException::isUnavailable, error -> unrecorded.toException());
    }

    /** For an enterprise that Google merely knows, which says nothing against a record that has not ended. */
    Mono<RequestResult<Enterprise>> recordExisting(Profile profile, Origin origin) {
        return record(profile, origin, known -> Mono.just(known.state() == State.UNENROLLED));
    }

    private Mono<RequestResult<Enterprise>> record(
            Profile profile, Origin origin, Function<Enterprise, Mono<Boolean>> outdated) {
        Mono<RequestResult<Enterprise>> overExisting = enterprises
                .get(profile.id())
                .flatMap(known -> outdated.apply(known)
                        .flatMap(startOver -> startOver
                                ? enterprises
                                        .save(known.startOver(profile, origin))
                                        .map(EnrollmentRecorder::created)
                                : Mono.just(RequestResult.of(HttpStatus.OK, known))))
                .repeatWhenEmpty(Function.identity());
        return enterprises.add(profile, origin).map(EnrollmentRecorder::created).switchIfEmpty(overExisting);
    }

    private Mono<Boolean> isOutdated(Enterprise known) {
        ServiceAccount account = known.account();
        if (account == null) {
            return Mono.just(known.state() != State.ENROLLED || !known.isAtRest());
        }
        return vault.recheck(account).map(Proof.Failed.class::isInstance).onErrorReturn(ProblemException.class, false);
    }

    private static RequestResult<Enterprise> created(Enterprise enterprise) {
        return RequestResult.of(HttpStatus.CREATED, enterprise);
    }
}
