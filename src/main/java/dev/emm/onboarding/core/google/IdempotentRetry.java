package dev.emm.onboarding.core.google;

import io.github.resilience4j.reactor.retry.RetryOperator;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.time.Duration;
import java.util.function.Predicate;
import reactor.core.publisher.Mono;

/** A few quick repeats, for calls that change nothing at Google. The last outcome stands. */
public final class IdempotentRetry {

    private final Retry retry;

    public IdempotentRetry(String name, Predicate<Outcome<?>> worthRepeating) {
        this.retry = Retry.of(
                name,
                RetryConfig.<Outcome<?>>custom()
                        .maxAttempts(3)
                        .waitDuration(Duration.ofMillis(150))
                        .retryOnResult(worthRepeating)
                        .retryOnException(error -> false)
                        .build());
    }

    public <T> Mono<Outcome<T>> of(Mono<Outcome<T>> call) {
        return call.transformDeferred(RetryOperator.of(retry));
    }
}
