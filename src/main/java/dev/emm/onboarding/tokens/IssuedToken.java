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

    private final AccessToken token;
    private final long servedUntil;
    private final Map<String, CompletableFuture<Void>> audits = new HashMap<>(2);

    /** All times here are a ticker's nanoseconds. */
    IssuedToken(AccessToken token, long now) {
        this.token = token;
        this.servedUntil = now + servedFor(token).toNanos();
    }

    AccessToken token() {
        return token;
    }

    boolean isServedAt(long now) {
        return now - servedUntil < 0;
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

    private static Duration servedFor(AccessToken token) {
        if (!token.issuedAt().plus(LEAST_LIFE).isBefore(token.expiresAt())) {
            return token.freshFor();
        }
        Duration left = Duration.between(Instant.now(), token.expiresAt());
        return max(left.minus(LEAST_LIFE).minus(TIME_TO_REPLY), Duration.ZERO);
    }
}
