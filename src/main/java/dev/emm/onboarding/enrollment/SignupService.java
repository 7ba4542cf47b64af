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
import dev.emm.onboarding.core.text.SecretText;
import dev.emm.onboarding.core.web.idempotency.RequestResult;
import dev.emm.onboarding.core.work.Polling;
import java.net.URI;
import java.time.Duration;
import java.util.UUID;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Starts and completes sign-ups. However often a completion arrives, Google sees it once. */
@Component
class SignupService {

    private static final Duration WAIT_FOR_FIRST = Duration.ofSeconds(10);
    private static final String START_ANOTHER = "Start another sign-up.";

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
    }

    Mono<Signup> start(SignupRequest request) {
        if (!settings.admits(URI.create(request.callbackUrl()))) {
            return Problem.invalid("callbackUrl", "has a host that is not in emm.signup.callback-hosts.")
                    .toError();
        }
        // The id travels through an admin's browser, so it must not be guessable.
        return Mono.fromSupplier(UUID::randomUUID)
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(id -> playEmm.generateSignupUrl(
                                request.callbackFor(id), request.adminEmail(), requireNonNull(request.allowedDomains()))
                        .flatMap(Outcome::orError)
                        .flatMap(link -> repository.add(id, link, settings.ttl())));
    }

    Mono<RequestResult<Enterprise>> complete(UUID id, SecretText enterpriseToken, Origin origin) {
        Problem stillCompleting = ProblemType.WORK_IN_PROGRESS
                .because("Another request is completing this sign-up. Ask again shortly.")
                .with("state", Signup.Stage.COMPLETING);
        Mono<RequestResult<Enterprise>> answer = repository
                .beginCompleting(id)
                .flatMap(completionToken -> playEmm.completeSignup(id, completionToken, enterpriseToken))
                .flatMap(outcome -> conclude(id, outcome, origin))
                .switchIfEmpty(repository.get(id).flatMap(this::repeat));
        return Polling.forUpTo(WAIT_FOR_FIRST, answer).switchIfEmpty(stillCompleting.toError());
    }

    // The caller is owed the outcome even if the sign-up cannot be updated, in which case it lapses to UNKNOWN.
    private Mono<RequestResult<Enterprise>> conclude(UUID id, Outcome<Profile> outcome, Origin origin) {
        if (outcome instanceof Outcome.Done<Profile> done) {
            return recorder.recordEnrolment(done.value(), origin)
                    .delayUntil(reply -> repository
                            .end(id, Signup.Stage.COMPLETED, done.value().id())
                            .onErrorComplete());
        }
        if (outcome instanceof Outcome.NotDone) {
            return repository.reopen(id).then(outcome.orError()).then(Mono.empty());
        }
        Signup.Stage ending = outcome instanceof Outcome.Refused ? Signup.Stage.FAILED : Signup.Stage.UNKNOWN;
        Problem problem = ((Outcome.Failed<Profile>) outcome)
                .problem()
                .advising(START_ANOTHER)
                .with("state", ending);
        return repository.end(id, ending, null).onErrorComplete().then(problem.toError());
    }

    /** The answer to a completion that was not the first; empty while the first is still on its way. */
    private Mono<RequestResult<Enterprise>> repeat(Signup signup) {
        return switch (signup.stage()) {
            case PENDING, COMPLETING -> Mono.empty();
            case COMPLETED ->
                enterprises
                        .get(requireNonNull(signup.enterpriseId()))
                        .map(known -> RequestResult.of(HttpStatus.OK, known));
            case FAILED, UNKNOWN, EXPIRED ->
                ProblemType.OUT_OF_ORDER
                        .because("The sign-up has ended as %s. %s".formatted(signup.stage(), START_ANOTHER))
                        .with("state", signup.stage())
                        .toError();
        };
    }
}
