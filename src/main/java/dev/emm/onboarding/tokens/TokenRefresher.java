package dev.emm.onboarding.tokens;

import static com.google.common.collect.Comparators.max;
import static com.google.common.collect.Comparators.min;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.core.problem.ProblemType;
import io.github.resilience4j.core.IntervalFunction;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/**
 * Keeps the token in a {@link TokenSlot} fresh. Concurrent requests share one exchange. A key that keeps failing is
 * tried only after a pause and by one request. While a refresh fails or hangs, the old token is served until it expires.
 */
final class TokenRefresher {

    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(1);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(15);
    private static final Duration LONGEST_THROTTLE = Duration.ofMinutes(1);
    private static final int MOST_COUNTED_FAILURES = 10;
    private static final Duration SLOW = Duration.ofSeconds(1);
    private static final Duration WAIT_FOR_FRESH_TOKEN = Duration.ofSeconds(3);
    private static final Problem CROWDED =
            ProblemType.UNAVAILABLE.because("Too many requests are waiting for Google. Try again shortly.");

    /** An entry expires when its exchange completes, so this holds only those that are running. */
    private final AsyncCache<TokenSlot, IssuedToken> exchanges = Caffeine.newBuilder()
            .expireAfterWrite(Duration.ZERO)
            .executor(Runnable::run)
            .buildAsync();

    private final AtomicInteger waiting = new AtomicInteger();
    private final Scheduler timer;
    private final IntervalFunction pauses;
    private final int mostWaiting;

    TokenRefresher(Scheduler timer, Duration retryMax, int maxRequests) {
        this.timer = timer;
        this.pauses = IntervalFunction.ofExponentialBackoff(
                SHORTEST_PAUSE, 1.5, max(SHORTEST_PAUSE, min(retryMax, LONGEST_PAUSE)));
        this.mostWaiting = maxRequests - maxRequests / 4;
    }

    /** The slot's token, unless it is due for a refresh. */
    @Nullable
    IssuedToken freshToken(TokenSlot slot) {
        IssuedToken token = slot.token;
        return token != null && token.isFreshAt(now()) ? token : null;
    }

    /** A fresh token, or else the old one, or else the reason why the exchange gives none. */
    Mono<IssuedToken> obtain(TokenSlot slot, Mono<AccessToken> exchange) {
        Mono<IssuedToken> refreshed = Mono.justOrEmpty(freshToken(slot)).switchIfEmpty(refresh(slot, exchange));
        Mono<IssuedToken> old = Mono.fromSupplier(() -> slot.token).filter(token -> token.isUsableAt(now()));
        Mono<IssuedToken> oldIfLate =
                Mono.defer(() -> Mono.delay(timeLeftToWait(slot), timer)).then(old);
        return Mono.firstWithSignal(refreshed, oldIfLate.switchIfEmpty(Mono.never()))
                .onErrorResume(ProblemException.class, error -> old.switchIfEmpty(Mono.error(error)));
    }

    private Mono<IssuedToken> refresh(TokenSlot slot, Mono<AccessToken> exchange) {
        return Mono.defer(() -> {
            TokenSlot.Failures failures = slot.failures;
            boolean running = exchanges.getIfPresent(slot) != null;
            if (failures != null && slot.isKnownToFail() && (running || now() - failures.pausedUntil() < 0)) {
                Duration left = Duration.ofNanos(Math.max(0, failures.pausedUntil() - now()));
                return Mono.error(new ProblemException(failures.last(), left));
            }
            // Requests that pile up behind slow exchanges must leave places for those that the cache can answer.
            if (running && waiting.get() >= mostWaiting && exchangeAge(slot).compareTo(SLOW) >= 0) {
                return CROWDED.toError();
            }
            return Mono.fromFuture(exchanges.get(slot, (same, executor) -> start(slot, exchange)), true)
                    .doFirst(waiting::incrementAndGet)
                    .doFinally(end -> waiting.decrementAndGet());
        });
    }

    private CompletableFuture<IssuedToken> start(TokenSlot slot, Mono<AccessToken> exchange) {
        slot.exchangeStartedAt = now();
        Mono<IssuedToken> issued = exchange.map(token -> new IssuedToken(token, now()))
                .doOnNext(token -> {
                    slot.token = token;
                    slot.failures = null;
                })
                .doOnError(ProblemException.class, error -> slot.failures = oneMore(slot.failures, error));
        // Another exchange may have ended since the caller looked.
        return Mono.justOrEmpty(freshToken(slot)).switchIfEmpty(issued).toFuture();
    }

    /** From the second failure in a row the pauses grow, and are at least as long as Google asks. */
    private TokenSlot.Failures oneMore(TokenSlot.@Nullable Failures earlier, ProblemException error) {
        int inARow = earlier == null ? 1 : Math.min(earlier.inARow() + 1, MOST_COUNTED_FAILURES);
        Duration pause = inARow == 1
                ? Duration.ZERO
                : max(Duration.ofMillis(pauses.apply(inARow - 1)), min(error.retryAfter(), LONGEST_THROTTLE));
        return new TokenSlot.Failures(inARow, error.problem(), now() + pause.toNanos());
    }

    private Duration timeLeftToWait(TokenSlot slot) {
        return max(Duration.ZERO, WAIT_FOR_FRESH_TOKEN.minus(exchangeAge(slot)));
    }

    private Duration exchangeAge(TokenSlot slot) {
        return Duration.ofNanos(now() - slot.exchangeStartedAt);
    }

    private long now() {
        return timer.now(TimeUnit.NANOSECONDS);
    }
}
