package dev.emm.onboarding.core.google;

import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.core.IntervalFunction;
import io.github.resilience4j.micrometer.tagged.TaggedCircuitBreakerMetrics;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/** Sets the guards of each {@link Upstream}. None of them queues: a call that is held back fails at once. */
@Component
public class UpstreamFactory {

    static final int MAX_CONCURRENT_CALLS = 512;

    private final GoogleSettings settings;
    private final CircuitBreakerRegistry breakers;
    private final ObservationRegistry observations;

    UpstreamFactory(
            GoogleSettings settings,
            @Value("${emm.work.retry-max:60s}") Duration longestPause,
            ObservationRegistry observations,
            MeterRegistry meters) {
        this.settings = settings;
        this.observations = observations;
        this.breakers = CircuitBreakerRegistry.of(breakerConfig(longestPause));
        TaggedCircuitBreakerMetrics.ofCircuitBreakerRegistry(breakers).bindTo(meters);
    }

    /** The guards for a service that has this quota at Google. */
    public Upstream named(String name, int callsPerMinute) {
        var bulkhead = BulkheadConfig.custom()
                .maxConcurrentCalls(MAX_CONCURRENT_CALLS)
                .writableStackTraceEnabled(false)
                .build();
        var rate = RateLimiterConfig.custom()
                .limitForPeriod(callsPerMinute / 60)
                .limitRefreshPeriod(Duration.ofSeconds(1))
                .timeoutDuration(Duration.ZERO)
                .writableStackTraceEnabled(false)
                .build();
        return new Upstream(
                settings.timeout(),
                breakers.circuitBreaker(name),
                Bulkhead.of(name, bulkhead),
                RateLimiter.of(name, rate),
                observations);
    }

    private static CircuitBreakerConfig breakerConfig(Duration longestPause) {
        long longest = Math.max(1, longestPause.toMillis());
        return CircuitBreakerConfig.custom()
                .slidingWindowSize(20)
                .minimumNumberOfCalls(20)
                .failureRateThreshold(75)
                .permittedNumberOfCallsInHalfOpenState(4)
                .waitIntervalFunctionInOpenState(
                        IntervalFunction.ofExponentialBackoff(Math.max(1, longest / 8), 2, longest))
                .automaticTransitionFromOpenToHalfOpenEnabled(true)
                .ignoreException(error -> !Upstream.counts(error))
                .writableStackTraceEnabled(false)
                .build();
    }
}
