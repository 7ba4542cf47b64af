package dev.emm.onboarding.cli.recover;

import com.google.common.collect.Comparators;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.problem.ProblemException;
import io.github.resilience4j.core.IntervalFunction;
import java.time.Duration;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Outlasts a short outage, and a few minutes of a quota that others use up. The last problem stands. */
final class RecoveryRetry extends Retry {

    private static final IntervalFunction BACK_OFF =
            IntervalFunction.ofExponentialRandomBackoff(Duration.ofMillis(500), 2, 0.25, Duration.ofSeconds(10));

    private static final int RETRIES = 4;
    private static final int RETRIES_OVER_QUOTA = 30;
    private static final int RETRIES_WHEN_DENIED = 1;

    @Override
    public Flux<Long> generateCompanion(Flux<RetrySignal> failures) {
        return failures.map(RetrySignal::copy)
                .concatMap(signal -> pause(signal.failure(), (int) signal.totalRetries()));
    }

    private static Mono<Long> pause(Throwable error, int retries) {
        return error instanceof ProblemException problem && retries < retriesAfter(problem)
                ? Mono.delay(Comparators.max(Duration.ofMillis(BACK_OFF.apply(retries + 1)), problem.retryAfter()))
                : Mono.error(error);
    }

    private static int retriesAfter(ProblemException problem) {
        if (!ProblemException.isUnavailable(problem)) {
            return 0;
        }
        if (GrpcCalls.isDenial(problem)) {
            return RETRIES_WHEN_DENIED;
        }
        return GrpcCalls.isOverQuota(problem) ? RETRIES_OVER_QUOTA : RETRIES;
    }
}
