package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * What a replica knows of one key: its token, or why it wins none. Concurrent requests share one exchange. A key that
 * keeps failing is tried only after a pause and by one request, while all others get the last failure at once.
 */
final class TokenSlot {

    /** Trades the key for a token. */
    interface Trade {
        Mono<AccessToken> attempt(boolean knownToFail);
    }

    private record RunningTrade(CompletableFuture<IssuedToken> result, long startedAt) {}

    private record Streak(int failures, Problem last, long pausedUntil) {

        boolean isKnownToFail() {
            return failures > 1;
        }
    }

    private static final Problem CROWDED =
            ProblemType.UNAVAILABLE.because("Too many requests are waiting for Google. Try again shortly.");

    private final CurrentKey key;
    private final TokenPolicy policy;
    private volatile @Nullable IssuedToken issued;
    private @Nullable RunningTrade running;
    private @Nullable Streak streak;

    TokenSlot(CurrentKey key, TokenPolicy policy) {
        this.key = key;
        this.policy = policy;
    }

    boolean holds(CurrentKey current) {
        return key.equals(current);
    }

    /** The slot that takes this one's place. Only a verdict against the same key keeps the failures in mind. */
    synchronized TokenSlot succeededFor(CurrentKey next) {
        var successor = new TokenSlot(next, policy);
        if (next.foundDeadAt() != null && next.account().equals(key.account())) {
            successor.streak = streak;
        }
        return successor;
    }

    @Nullable
    IssuedToken cached() {
        IssuedToken token = issued;
        return token != null && token.isServedAt(policy.now()) ? token : null;
    }

    /** The cached token, or else the outcome of an exchange, or else the failure that is remembered. */
    Mono<IssuedToken> obtain(Trade trade) {
        return Mono.defer(() -> decide(trade));
    }

    private synchronized Mono<IssuedToken> decide(Trade trade) {
        IssuedToken token = cached();
        if (token != null) {
            return Mono.just(token);
        }
        long now = policy.now();
        boolean knownToFail = streak != null && streak.isKnownToFail();
        if (streak != null && knownToFail && (running != null || now - streak.pausedUntil() < 0)) {
            Duration left = Duration.ofNanos(Math.max(0, streak.pausedUntil() - now));
            return Mono.error(new ProblemException(streak.last(), left));
        }
        if (running != null) {
            return policy.mayJoinExchangeFrom(running.startedAt()) ? await(running) : CROWDED.toError();
        }
        var attempt = new RunningTrade(new CompletableFuture<>(), now);
        running = attempt;
        // Once the lock is released.
        return await(attempt).doFirst(() -> start(attempt, Mono.defer(() -> trade.attempt(knownToFail))));
    }

    private Mono<IssuedToken> await(RunningTrade attempt) {
        return Mono.fromFuture(attempt.result(), true)
                .doFirst(policy::beginWaiting)
                .doFinally(end -> policy.endWaiting());
    }

    private void start(RunningTrade attempt, Mono<AccessToken> exchange) {
        var unused = exchange.map(token -> new IssuedToken(token, policy.now()))
                .doOnNext(this::succeeded)
                .doOnError(this::failed)
                .doOnNext(attempt.result()::complete)
                .doOnError(attempt.result()::completeExceptionally)
                .toFuture();
    }

    private synchronized void succeeded(IssuedToken token) {
        issued = token;
        running = null;
        streak = null;
    }

    private synchronized void failed(Throwable error) {
        issued = null;
        running = null;
        if (error instanceof ProblemException failure) {
            int failures = streak == null ? 1 : streak.failures() + 1;
            long pause = policy.pauseAfter(failures, failure).toNanos();
            streak = new Streak(failures, failure.problem(), policy.now() + pause);
        }
    }
}
