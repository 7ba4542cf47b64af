package dev.emm.onboarding.core.google;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadFullException;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RequestNotPermitted;
import io.github.resilience4j.reactor.bulkhead.operator.BulkheadOperator;
import io.github.resilience4j.reactor.circuitbreaker.operator.CircuitBreakerOperator;
import io.github.resilience4j.reactor.ratelimiter.operator.RateLimiterOperator;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/**
 * The guards around one of Google's services: a time-out, a circuit breaker, a bulkhead, a rate limiter and a
 * measurement. A guarded call always ends in an {@link Outcome}, never in an error, and is never repeated here.
 */
public final class Upstream {

    private final String name;
    private final Duration timeout;
    private final CircuitBreaker breaker;
    private final Bulkhead bulkhead;
    private final RateLimiter rateLimiter;
    private final ObservationRegistry observations;
    private final Cache<String, Boolean> failingSubjects = Caffeine.newBuilder()
            .maximumSize(1_000)
            .expireAfterAccess(Duration.ofMinutes(2))
            .build();

    Upstream(
            Duration timeout,
            CircuitBreaker breaker,
            Bulkhead bulkhead,
            RateLimiter rateLimiter,
            ObservationRegistry observations) {
        this.name = breaker.getName();
        this.timeout = timeout;
        this.breaker = breaker;
        this.bulkhead = bulkhead;
        this.rateLimiter = rateLimiter;
        this.observations = observations;
    }

    /**
     * Makes the call, unless a guard holds it back.
     *
     * @param subject whom the call is about. A subject's failures count once toward opening the breaker, so that one
     *     broken enterprise cannot shut out the others.
     */
    public <T> Mono<Outcome<T>> call(String method, Object subject, Mono<Outcome<T>> exchange) {
        return exchange.timeout(timeout, Mono.fromSupplier(() -> unanswered(method, "in time")))
                .onErrorResume(error -> Mono.just(unanswered(method, "in a way that could be read")))
                .flatMap(outcome -> signalFailure(subject.toString(), outcome))
                .transformDeferred(BulkheadOperator.of(bulkhead))
                .transformDeferred(RateLimiterOperator.of(rateLimiter))
                .transformDeferred(CircuitBreakerOperator.of(breaker))
                .onErrorResume(Failure.class, failure -> Mono.just(failure.outcome.retyped()))
                .onErrorResume(Upstream::isHeldBack, error -> Mono.just(heldBack(error)))
                .transform(call -> observe(method, call));
    }

    /** Whether the breaker should hold this error against the upstream. */
    static boolean counts(Throwable error) {
        return error instanceof Failure failure && failure.counts;
    }

    private <T> Mono<Outcome<T>> signalFailure(String subject, Outcome<T> outcome) {
        if (outcome instanceof Outcome.Failed<T> failed && !(outcome instanceof Outcome.Refused)) {
            boolean first = failingSubjects.asMap().putIfAbsent(subject, true) == null;
            return Mono.error(new Failure(failed, first || breaker.getState() != CircuitBreaker.State.CLOSED));
        }
        return Mono.just(outcome);
    }

    private static boolean isHeldBack(Throwable error) {
        return error instanceof CallNotPermittedException
                || error instanceof BulkheadFullException
                || error instanceof RequestNotPermitted;
    }

    private <T> Outcome<T> heldBack(Throwable error) {
        String why = error instanceof CallNotPermittedException ? "too many have failed" : "there are too many";
        return Outcome.NotDone.because("Calls to Google (%s) are paused, because %s.".formatted(name, why));
    }

    private <T> Outcome<T> unanswered(String method, String how) {
        return Outcome.Unknown.because("Google (%s) did not answer %s %s.".formatted(name, method, how));
    }

    // This stands in for the clients' own observations, which would record URLs, and so one-time tokens.
    private <T> Mono<Outcome<T>> observe(String method, Mono<Outcome<T>> call) {
        return Mono.deferContextual(context -> {
            Observation observation = Observation.createNotStarted("emm.upstream.calls", observations)
                    .parentObservation(context.getOrDefault(ObservationThreadLocalAccessor.KEY, null))
                    .contextualName(name + " " + method)
                    .lowCardinalityKeyValue("upstream", name)
                    .lowCardinalityKeyValue("method", method)
                    .lowCardinalityKeyValue("outcome", "unknown")
                    .start();
            var stopped = new AtomicBoolean();
            Consumer<String> stop = outcome -> {
                if (stopped.compareAndSet(false, true)) {
                    observation.lowCardinalityKeyValue("outcome", outcome).stop();
                }
            };
            return call.doOnNext(outcome -> stop.accept(label(outcome))).doOnCancel(() -> stop.accept("unknown"));
        });
    }

    private static String label(Outcome<?> outcome) {
        return outcome.fold(done -> "done", notDone -> "not_done", refused -> "refused", unknown -> "unknown");
    }

    /** Takes a failed outcome through the breaker, which can ignore errors but not results. */
    private static final class Failure extends RuntimeException {

        private final transient Outcome.Failed<?> outcome;
        private final boolean counts;

        Failure(Outcome.Failed<?> outcome, boolean counts) {
            super(null, null, false, false);
            this.outcome = outcome;
            this.counts = counts;
        }
    }
}
