package dev.emm.onboarding.enrollment;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.Origin;
import dev.emm.onboarding.core.enterprise.Profile;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.playemm.PlayEmmClient;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.work.Polling;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Starts and completes sign-ups. However often a completion arrives, Google sees its token once. */
@Component
class SignupService {

    private static final Duration WAIT_FOR_FIRST = Duration.ofSeconds(10);

    private final PlayEmmClient playEmm;
    private final SignupRepository repository;
    private final EnrollmentRecorder recorder;
    private final EnterpriseRepository enterprises;
    private final SignupSettings settings;

    SignupService(
            PlayEmmClient playEmm,
            SignupRepository repository,
            EnrollmentRecorder recorder,
            EnterpriseRepository enterprises,
            SignupSettings settings) {
        this.playEmm = playEmm;
        this.repository = repository;
        this.recorder = recorder;
        this.enterprises = enterprises;
        this.settings = settings;
        DomainNames.loadTables();
    }

    Mono<Signup> start(SignupRequest request) {
        if (!settings.admits(request.callback())) {
            return Problem.invalid("callbackUrl", "has a host that is not in emm.signup.callback-hosts.")
                    .toError();
        }
        // The id travels through an admin's browser, so it must not be guessable.
        return Mono.fromSupplier(UUID::randomUUID)
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(id -> playEmm.generateSignupUrl(
                                request.callback().urlFor(id),
                                request.adminEmail(),
                                requireNonNull(request.allowedDomains()))
                        .flatMap(Outcome::orError)
                        .flatMap(link -> repository.add(id, link, settings.ttl())));
    }

    Mono<RequestResult<Enterprise>> complete(UUID id, SecretText enterpriseToken, Origin origin) {
        Problem stillCompleting = ProblemType.WORK_IN_PROGRESS
                .because("Another request is completing this sign-up. Ask again shortly.")
                .with("state", Signup.Stage.COMPLETING);
        Mono<RequestResult<Enterprise>> answer = repository
                .beginCompleting(id, enterpriseToken)
                .flatMap(turn -> playEmm.completeSignup(id, turn.completionToken(), enterpriseToken)
                        .flatMap(outcome -> conclude(id, enterpriseToken, outcome, origin, turn.begunAt())))
                .switchIfEmpty(repository.get(id).flatMap(signup -> repeat(signup, enterpriseToken)));
        return Polling.forUpTo(WAIT_FOR_FIRST, answer).switchIfEmpty(stillCompleting.toError());
    }

    // The caller gets the outcome even if the sign-up cannot be updated, in which case it lapses to UNKNOWN.
    private Mono<RequestResult<Enterprise>> conclude(
            UUID id, SecretText token, Outcome<Profile> outcome, Origin origin, Instant sentAt) {
        return outcome.fold(
                profile -> recorder.recordEnrollment(profile, origin, sentAt)
                        .delayUntil(reply -> repository
                                .end(id, Signup.Stage.COMPLETED, profile.id())
                                .onErrorComplete()),
                notDone -> repository.reopen(id).then(notDone.toError()),
                refusal -> refused(id, token, refusal.problem()),
                lost -> unknown(id, lost.problem()));
    }

    private <T> Mono<T> refused(UUID id, SecretText token, Problem refusal) {
        return repository
                .fail(id, token)
                .map(SignupAdvice::nextStep)
                .onErrorComplete()
                .defaultIfEmpty(SignupAdvice.START_ANOTHER)
                .flatMap(nextStep -> refusal.advising(SignupAdvice.likelyCause(token))
                        .advising(nextStep)
                        .with("state", Signup.Stage.FAILED)
                        .toError());
    }

    private <T> Mono<T> unknown(UUID id, Problem problem) {
        return repository
                .end(id, Signup.Stage.UNKNOWN, null)
                .onErrorComplete()
                .then(problem.advising(SignupAdvice.START_ANOTHER)
                        .with("state", Signup.Stage.UNKNOWN)
                        .toError());
    }

    /** The answer to a completion that did not get its turn; empty while it may yet get one. */
    private Mono<RequestResult<Enterprise>> repeat(Signup signup, SecretText token) {
        if (signup.mayRetryWith(token)) {
            return Mono.empty();
        }
        return switch (signup.stage()) {
            case PENDING, COMPLETING -> Mono.empty();
            case COMPLETED ->
                enterprises
                        .get(requireNonNull(signup.enterpriseId()))
                        .map(known -> RequestResult.of(HttpStatus.OK, known));
            case FAILED, UNKNOWN, EXPIRED ->
                ProblemType.OUT_OF_ORDER
                        .because("The sign-up has ended as %s. %s"
                                .formatted(signup.stage(), SignupAdvice.nextStep(signup)))
                        .with("state", signup.stage())
                        .toError();
        };
    }
}
