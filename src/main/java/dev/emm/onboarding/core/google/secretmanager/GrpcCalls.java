package dev.emm.onboarding.core.google.secretmanager;

import com.google.api.core.ApiFutureCallback;
import com.google.api.core.ApiFutures;
import com.google.api.gax.rpc.ApiException;
import com.google.api.gax.rpc.StatusCode;
import com.google.api.gax.rpc.UnaryCallable;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.ReasonCodes;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.Optional;
import reactor.core.publisher.Mono;

/** Makes one of the official client's asynchronous calls, and tells what its status means. */
public final class GrpcCalls {

    public static final String ALREADY_EXISTS = StatusCode.Code.ALREADY_EXISTS.name();
    public static final String NOT_FOUND = StatusCode.Code.NOT_FOUND.name();

    /** The answer about a version that is disabled or destroyed, and perhaps one whose KMS key is out of reach. */
    public static final String FAILED_PRECONDITION = StatusCode.Code.FAILED_PRECONDITION.name();

    private GrpcCalls() {}

    /** Whether a call has failed for want of a permission, or of its whole project. */
    public static boolean isDenial(Throwable error) {
        return hasStatus(error, StatusCode.Code.PERMISSION_DENIED);
    }

    public static boolean isOverQuota(Throwable error) {
        return hasStatus(error, StatusCode.Code.RESOURCE_EXHAUSTED);
    }

    private static boolean hasStatus(Throwable error, StatusCode.Code code) {
        return error instanceof ProblemException known
                && code.name().equals(known.problem().members().get("googleReason"));
    }

    static <Q, R> Mono<Outcome<R>> call(String method, UnaryCallable<Q, R> callable, Q request) {
        return Mono.create(sink -> ApiFutures.addCallback(
                callable.futureCall(request),
                new ApiFutureCallback<R>() {
                    @Override
                    public void onSuccess(R reply) {
                        sink.success(new Outcome.Done<>(reply));
                    }

                    @Override
                    public void onFailure(Throwable error) {
                        sink.success(judge(method, error));
                    }
                },
                Runnable::run));
    }

    // The service makes up these requests itself, so no refusal is a caller's fault. Every problem is "unavailable".
    private static <R> Outcome<R> judge(String method, Throwable error) {
        Optional<ApiException> reply = error instanceof ApiException api ? Optional.of(api) : Optional.empty();
        StatusCode.Code code = reply.map(api -> api.getStatusCode().getCode()).orElse(StatusCode.Code.UNKNOWN);
        Problem problem =
                describe(method, code, reply.map(ApiException::getReason).flatMap(ReasonCodes::parse));
        Problem setUp = problem.advising(
                "The request is not at fault: an operator must check the service's role and the emm.secrets settings.");
        return switch (code) {
            case RESOURCE_EXHAUSTED -> new Outcome.NotDone<>(problem, Duration.ZERO);
            // Another change of the same secret came first.
            case ABORTED -> new Outcome.NotDone<R>(problem, Duration.ZERO).confinedToSubject();
            // The reply does not tell whether one secret is denied or all are, so it must not open the circuit breaker.
            case PERMISSION_DENIED -> new Outcome.NotDone<R>(setUp, Duration.ZERO).confinedToSubject();
            case UNAUTHENTICATED -> new Outcome.NotDone<>(setUp, Duration.ZERO);
            case ALREADY_EXISTS, NOT_FOUND, FAILED_PRECONDITION, INVALID_ARGUMENT ->
                new Outcome.Refused<>(setUp, code.name());
            default -> new Outcome.Unknown<>(problem);
        };
    }

    /** One status has many causes, such as a missing role or an API that is off. Only the ErrorInfo tells which. */
    private static Problem describe(String method, StatusCode.Code code, Optional<String> cause) {
        String answer = code + cause.map(" (%s)"::formatted).orElse("");
        Problem problem = ProblemType.UNAVAILABLE
                .because("Secret Manager answered %s to %s.".formatted(answer, method))
                .with("googleReason", code.name());
        return cause.map(reason -> problem.with("googleCause", reason)).orElse(problem);
    }
}
