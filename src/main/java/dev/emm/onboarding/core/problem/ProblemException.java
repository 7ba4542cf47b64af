package dev.emm.onboarding.core.problem;

import java.time.Duration;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Carries a {@link Problem}. It has no cause, so nothing that a library put into an exception travels with it. */
public final class ProblemException extends RuntimeException {

    private final transient Problem problem;
    private final Duration retryAfter;
    private final boolean plannedWait;

    public ProblemException(Problem problem, Duration retryAfter) {
        this(problem, retryAfter, false);
    }

    private ProblemException(Problem problem, Duration retryAfter, boolean plannedWait) {
        super(problem.detail(), null, false, false);
        this.problem = problem;
        this.retryAfter = retryAfter;
        this.plannedWait = plannedWait;
    }

    /** For a step that has not failed but must wait, as for the write quota. Its work is not reported as stalled. */
    public static ProblemException plannedWait(Problem problem, Duration retryAfter) {
        return new ProblemException(problem, retryAfter, true);
    }

    public boolean isPlannedWait() {
        return plannedWait;
    }

    public static boolean isUnavailable(Throwable error) {
        return error instanceof ProblemException known && known.problem.type() == ProblemType.UNAVAILABLE;
    }

    /** Whether the error is a problem that waiting will not end. */
    public static boolean isFinal(Throwable error) {
        return error instanceof ProblemException known && !known.problem.type().isRetryable();
    }

    /** Repeats an unavailable step, after pauses that double from 200 ms. Then it fails with the last problem. */
    public static Retry retryIfUnavailable(int times) {
        return Retry.backoff(times, Duration.ofMillis(200))
                .filter(ProblemException::isUnavailable)
                .onRetryExhaustedThrow((spec, last) -> last.failure());
    }

    /** Repeats a step after each planned wait. */
    public static Retry retryPlannedWaits() {
        return Retry.from(failures -> failures.map(Retry.RetrySignal::failure)
                .concatMap(error -> error instanceof ProblemException known && known.plannedWait
                        ? Mono.delay(known.retryAfter)
                        : Mono.error(error)));
    }

    public Problem problem() {
        return problem;
    }

    /** The least time to wait before trying again; zero when nobody named one. */
    public Duration retryAfter() {
        return retryAfter;
    }
}
