package dev.emm.onboarding.tokens;

import static com.google.common.collect.Comparators.max;

import dev.emm.onboarding.core.google.oauth.AccessToken;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;

/** A cached token, and the callers that the audit trail names for it. */
final class IssuedToken {

    // Google's libraries refresh up to five minutes early, and would ask in a loop for a token with no more left.
    private static final Duration LEAST_LIFE = Duration.ofMinutes(10);
    private static final Duration TIME_TO_REPLY = Duration.ofSeconds(5);
    private static final Duration LAST_MOMENT = Duration.ofSeconds(1);

    private final AccessToken token;
    private final long freshUntil;
    private final long usableUntil;
    private final Map<String, CompletableFuture<Void>> audits = new HashMap<>(2);

    /** All times here are nanoseconds on a monotonic clock. */
    IssuedToken(AccessToken token, long now) {
        this.token = token;
        this.freshUntil = now + freshFor(token).toNanos();
        this.usableUntil = now + timeLeft(token).minus(LAST_MOMENT).toNanos();
    }

    AccessToken token() {
        return token;
    }

    boolean isFreshAt(long now) {
        return now - freshUntil < 0;
    }

    /** Whether it can still stand in for a fresh token. */
    boolean isUsableAt(long now) {
        return now - usableUntil < 0;
    }

    synchronized boolean isAuditedFor(String caller) {
        CompletableFuture<Void> audit = audits.get(caller);
        return audit != null && audit.isDone() && !audit.isCompletedExceptionally();
    }

    /** Completes once the trail names the caller. Its requests share one write, which is repeated only if it failed. */
    Mono<Void> auditOnce(String caller, Supplier<Mono<Void>> write) {
        return Mono.fromFuture(() -> auditOf(caller, write), true);
    }

    private synchronized CompletableFuture<Void> auditOf(String caller, Supplier<Mono<Void>> write) {
        return audits.compute(
                caller,
                (same, earlier) -> earlier == null || earlier.isCompletedExceptionally()
                        ? write.get().toFuture()
                        : earlier);
    }

    private static Duration freshFor(AccessToken token) {
        if (!token.issuedAt().plus(LEAST_LIFE).isBefore(token.expiresAt())) {
            return token.freshFor();
        }

        return max(timeLeft(token).minus(LEAST_LIFE).minus(TIME_TO_REPLY), Duration.ZERO);
    }

    private static Duration timeLeft(AccessToken token) {
        return Duration.between(Instant.now(), token.expiresAt());
    }
}
