package dev.emm.onboarding.core.google;

import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.core.IntervalFunction;
import io.github.resilience4j.micrometer.tagged.CircuitBreakerMetricNames;
import io.github.resilience4j.micrometer.tagged.TaggedCircuitBreakerMetrics;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/** Sets the guards of each {@link Upstream}. None of them queues: a call that is held back fails at once. */
@Component
public class UpstreamFactory {

    /** The guards of Secret Manager's three quotas in one project. Each fails apart from the other two. */
    public record Quotas(Upstream accesses, Upstream reads, Upstream writes) {}

    static final int MAX_CONCURRENT_CALLS = 512;

    private static final List<CircuitBreaker.State> WORST_FIRST =
            List.of(CircuitBreaker.State.OPEN, CircuitBreaker.State.HALF_OPEN, CircuitBreaker.State.CLOSED);

    private final GoogleSettings settings;
    private final CircuitBreakerRegistry breakers;
    private final ObservationRegistry observations;
    private final MeterRegistry meters;

    UpstreamFactory(
            GoogleSettings settings,
            @Value("${emm.work.retry-max:60s}") Duration longestPause,
            ObservationRegistry observations,
            MeterRegistry meters) {
        this.settings = settings;
        this.observations = observations;
        this.meters = meters;
        this.breakers = CircuitBreakerRegistry.of(breakerConfig(longestPause));
        TaggedCircuitBreakerMetrics.ofCircuitBreakerRegistry(breakers).bindTo(meters);
    }

    /** The guards for a service that has one quota at Google. */
    public Upstream named(String service, int callsPerMinute) {
        return upstream(service, breakers.circuitBreaker(service), callsPerMinute);
    }

    /** The guards for a service whose accesses, other reads and writes have a quota each. Each gets this limit. */
    public Quotas quotasOf(String service, int callsPerMinute) {
        CircuitBreaker accesses = breakers.circuitBreaker(service);
        CircuitBreaker reads = breakers.circuitBreaker(service + "-reads");
        CircuitBreaker writes = breakers.circuitBreaker(service + "-writes");
        showWorstStateAs(service, accesses, reads, writes);
        return new Quotas(
                upstream(service, accesses, callsPerMinute),
                upstream(service, reads, callsPerMinute),
                upstream(service, writes, callsPerMinute));
    }

    private Upstream upstream(String service, CircuitBreaker breaker, int callsPerMinute) {
        var limits = new CallLimits(MAX_CONCURRENT_CALLS, callsPerMinute / 60);
        return new Upstream(service, settings.timeout(), breaker, limits, observations);
    }

    /** An alert that names the service must fire whichever of its breakers opens. */
    private void showWorstStateAs(String service, CircuitBreaker... all) {
        for (Gauge own : meters.find(CircuitBreakerMetricNames.DEFAULT_CIRCUIT_BREAKER_STATE)
                .tag("name", service)
                .gauges()) {
            String state = own.getId().getTag("state");
            meters.remove(own);
            Gauge.builder(own.getId().getName(), () -> worstOf(all).name().equalsIgnoreCase(state) ? 1 : 0)
                    .description(own.getId().getDescription())
                    .tags(own.getId().getTags())
                    .register(meters);
        }
    }

    private static CircuitBreaker.State worstOf(CircuitBreaker... all) {
        return WORST_FIRST.get(Stream.of(all)
                .mapToInt(breaker -> WORST_FIRST.indexOf(breaker.getState()))
                .min()
                .orElseThrow());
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
                .build();
    }
}
