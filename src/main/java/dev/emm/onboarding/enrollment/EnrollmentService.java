package dev.emm.onboarding.enrollment;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import java.time.Instant;
import java.util.function.Function;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Enrols with a one-time token, which is sent once and never kept. */
@Component
class EnrollmentService {

    private final PlayEmmClient playEmm;
    private final EnterpriseRepository enterprises;
    private final EnrollmentRecorder recorder;
    private final Database database;

    EnrollmentService(
            PlayEmmClient playEmm, EnterpriseRepository enterprises, EnrollmentRecorder recorder, Database database) {
        this.playEmm = playEmm;
        this.enterprises = enterprises;
        this.recorder = recorder;
        this.database = database;
    }

    Mono<RequestResult<Enterprise>> enroll(SecretText token, String domain, Origin origin) {
        // The token is not spent while the database could not record the result.
        return database.now()
                .zipWith(database.requireWritable().thenReturn(true), (now, writable) -> now)
                .flatMap(now -> send(token, domain, origin, now));
    }

    private Mono<RequestResult<Enterprise>> send(SecretText token, String domain, Origin origin, Instant sentAt) {
        return playEmm.enroll(token, domain)
                .flatMap(outcome -> outcome.fold(
                        profile -> recorder.recordEnrollment(profile, origin, sentAt),
                        Outcome.Failed::toError,
                        refused -> refused.problem()
                                .advising("Check the token and the domain. A token works once, and for its own domain.")
                                .toError(),
                        unknown -> withCandidates(unknown.problem(), domain).flatMap(Problem::toError)));
    }

    /** Records an enterprise that was enrolled elsewhere, or whose enrolment's reply was lost. */
    Mono<RequestResult<Enterprise>> claim(EnterpriseId id, Origin origin) {
        return recorded(id)
                .map(known -> RequestResult.of(HttpStatus.OK, known))
                .switchIfEmpty(playEmm.get(id)
                        .flatMap(Outcome::orError)
                        .zipWith(database.now())
                        .flatMap(found -> recorder.recordExisting(found.getT1(), origin, found.getT2())));
    }

    // Only the caller may choose among them: otherwise a wrong token could claim somebody else's enterprise.
    private Mono<Problem> withCandidates(Problem unknown, String domain) {
        return playEmm.list(domain)
                .flatMap(Outcome::orError)
                .flatMapIterable(Function.identity())
                .map(Profile::id)
                .filterWhen(id -> recorded(id).hasElement().map(known -> !known))
                .map(EnterpriseId::value)
                .collectList()
                .map(ids -> unknown.advising("The token may be spent. If the enterprise is among the candidates,"
                                + " record it with PUT /enterprises/{id}; otherwise send the request again.")
                        .with("candidates", ids))
                .onErrorReturn(
                        ProblemException.class,
                        unknown.advising("The token may be spent, and the domain's enterprises cannot be listed now."
                                + " Send the request again; if Google refuses it, get a new token."));
    }

    private Mono<Enterprise> recorded(EnterpriseId id) {
        return enterprises.find(id).filter(known -> known.state() != State.UNENROLLED);
    }
}
