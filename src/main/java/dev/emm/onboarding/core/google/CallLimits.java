package dev.emm.onboarding.core.google;

import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import java.time.Duration;
import reactor.core.publisher.Mono;

/** A bulkhead and a rate limiter. Neither queues. */
final class CallLimits {

    private final int atOnce;
    private final int perSecond;
    private final Bulkhead bulkhead;
    private final RateLimiter rateLimiter;

    CallLimits(int atOnce, int perSecond) {
        this.atOnce = atOnce;
        this.perSecond = perSecond;
        this.bulkhead = Bulkhead.of(
                "calls", BulkheadConfig.custom().maxConcurrentCalls(atOnce).build());
        this.rateLimiter = RateLimiter.of(
                "calls",
                RateLimiterConfig.custom()
                        .limitForPeriod(perSecond)
                        .limitRefreshPeriod(Duration.ofSeconds(1))
                        .timeoutDuration(Duration.ZERO)
                        .build());
    }

    CallLimits half() {
        return new CallLimits(atOnce / 2, perSecond / 2);
    }

    /** Makes the call if there is room, and is empty otherwise. */
    <T> Mono<T> apply(Mono<T> call) {
        return Mono.defer(() -> rateLimiter.reservePermission() == 0 && bulkhead.tryAcquirePermission()
                ? call.doFinally(end -> bulkhead.onComplete())
                : Mono.empty());
    }
}
