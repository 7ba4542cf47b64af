package dev.emm.onboarding.core.google;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/**
 * The guards around one of Google's quotas: a time-out, a circuit breaker, a bulkhead, a rate limiter and a measurement.
 * A guarded call always ends in an {@link Outcome}, never in an error, and is never repeated here.
 *
 * <p>One broken enterprise must not shut out the others. So a subject whose last call failed is a suspect until a call
 * of its own is answered. Its failures tell the breaker nothing, it takes none of a half-open breaker's few trials, and
 * all suspects together get only half of the limits.
 */
public final class Upstream {

    private final String service;
    private final Duration timeout;
    private final CircuitBreaker breaker;
    private final CallLimits limits;
    private final CallLimits suspectsShare;
    private final ObservationRegistry observations;
    private final Cache<String, Boolean> suspects = Caffeine.newBuilder()
            .maximumSize(20_000)
            .expireAfterAccess(Duration.ofMinutes(2))
            .build();

    Upstream(
            String service,
            Duration timeout,
            CircuitBreaker breaker,
            CallLimits limits,
            ObservationRegistry observations) {
        this.service = service;
        this.timeout = timeout;
        this.breaker = breaker;
        this.limits = limits;
        this.suspectsShare = limits.half();
        this.observations = observations;
    }

    /**
     * Makes the call, unless a guard holds it back.
     *
     * @param subject whom the call is about
     */
    public <T> Mono<Outcome<T>> call(String method, Object subject, Mono<Outcome<T>> exchange) {
        Mono<Outcome<T>> bounded = exchange.timeout(timeout, Mono.fromSupplier(() -> unanswered(method, "in time")))
                .onErrorResume(error -> Mono.just(unanswered(method, "in a way that could be read")));
        return observe(method, Mono.defer(() -> guard(subject.toString(), bounded)));
    }

    private <T> Mono<Outcome<T>> guard(String subject, Mono<Outcome<T>> exchange) {
        boolean needsPermission =
                suspects.getIfPresent(subject) == null || breaker.getState() == CircuitBreaker.State.OPEN;
        if (!needsPermission) {
            return suspectsShare
                    .apply(limits.apply(judged(subject, exchange, new AtomicBoolean())))
                    .switchIfEmpty(paused("there are too many"));
        }
        if (!breaker.tryAcquirePermission()) {
            return paused("too many have failed");
        }
        var counted = new AtomicBoolean();
        return limits.apply(judged(subject, exchange, counted))
                .switchIfEmpty(paused("there are too many"))
                .doFinally(end -> {
                    if (!counted.get()) {
                        breaker.releasePermission();
                    }
                });
    }

    private <T> Mono<Outcome<T>> judged(String subject, Mono<Outcome<T>> exchange, AtomicBoolean counted) {
        long start = System.nanoTime();
        return exchange.doOnNext(outcome -> counted.set(tellBreaker(subject, outcome, System.nanoTime() - start)));
    }

    /** Whether the outcome counted, for the service or against it. */
    private boolean tellBreaker(String subject, Outcome<?> outcome, long nanos) {
        if (!(outcome instanceof Outcome.Failed<?> failed) || outcome instanceof Outcome.Refused) {
            suspects.invalidate(subject);
            breaker.onSuccess(nanos, TimeUnit.NANOSECONDS);
            return true;
        }
        boolean news = suspects.asMap().putIfAbsent(subject, true) == null;
        if (!news || (outcome instanceof Outcome.NotDone<?> notDone && notDone.confined())) {
            return false;
        }
        breaker.onError(nanos, TimeUnit.NANOSECONDS, failed.problem().toException());
        return true;
    }

    private <T> Mono<Outcome<T>> paused(String why) {
        return Mono.fromSupplier(
                () -> Outcome.NotDone.because("Calls to Google (%s) are paused, because %s.".formatted(service, why)));
    }

    private <T> Outcome<T> unanswered(String method, String how) {
        return Outcome.Unknown.because("Google (%s) did not answer %s %s.".formatted(service, method, how));
    }

    // This stands in for the clients' own observations, which would record URLs, and so one-time tokens.
    private <T> Mono<Outcome<T>> observe(String method, Mono<Outcome<T>> call) {
        return Mono.deferContextual(context -> {
            Observation observation = Observation.createNotStarted("emm.upstream.calls", observations)
                    .parentObservation(context.getOrDefault(ObservationThreadLocalAccessor.KEY, null))
                    .contextualName(service + " " + method)
                    .lowCardinalityKeyValue("upstream", service)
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
}
