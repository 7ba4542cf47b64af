package dev.emm.onboarding.core.web.security;

import com.github.benmanes.caffeine.cache.Ticker;
import com.nimbusds.jose.jwk.JWKSet;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Caches the issuer's signing keys for {@code emm.access.key-refresh}. From half that age they are fetched in the
 * background, so steady traffic never waits. While the issuer is down, the last keys serve for another hour. Callers
 * share one fetch, and fetches are spaced, so that made-up key ids cannot flood the issuer.
 *
 * <p>Nimbus's {@code JWKSourceBuilder} has similar features, but it blocks a thread for each waiting caller. Whenever the
 * issuer hangs, tokens with an unknown key would take all the threads, and valid tokens would wait behind them.
 */
@Component
public class IssuerKeys {

    private static final Logger log = LoggerFactory.getLogger(IssuerKeys.class);
    private static final long OUTAGE_GRACE = Duration.ofHours(1).toNanos();
    private static final long SPACING = Duration.ofMillis(500).toNanos();

    private record Snapshot(JWKSet keys, long fetchedAt) {}

    private final IssuerClient issuer;
    private final long refresh;
    private final Ticker ticker;
    private volatile @Nullable Snapshot known;
    private volatile long triedAt;
    private volatile @Nullable String lastFailure;
    private @Nullable CompletableFuture<JWKSet> fetching;

    @Autowired
    IssuerKeys(IssuerClient issuer, AccessSettings settings) {
        this(issuer, settings.keyRefresh(), Ticker.systemTicker());
    }

    IssuerKeys(IssuerClient issuer, Duration refresh, Ticker ticker) {
        this.issuer = issuer;
        this.refresh = refresh.toNanos();
        this.ticker = ticker;
        this.triedAt = ticker.read() - SPACING;
    }

    /** How many usable keys the issuer publishes now, or a problem that says why there are none. */
    public Mono<Integer> probe() {
        return issuer.fetchKeys()
                .map(keys -> keys.filter(issuer.usableKeys()).size())
                .filter(count -> count > 0)
                .switchIfEmpty(ProblemType.UNAVAILABLE
                        .because("The issuer publishes no RSA or EC signing key for the algorithms in jws-algorithms.")
                        .toError());
    }

    Mono<JWKSet> current() {
        long now = ticker.read();
        // A fetch writes triedAt after the keys, so this order never pairs a recent time with old keys.
        long age = now - triedAt;
        Snapshot last = known;
        if (last == null || now - last.fetchedAt() >= refresh + OUTAGE_GRACE) {
            return fetchNow();
        }
        if (age >= refresh) {
            return fetchNow().onErrorReturn(last.keys());
        }
        if (age >= refresh / 2) {
            var unused = sharedFetch();
        }
        return Mono.just(last.keys());
    }

    Mono<JWKSet> fetchNow() {
        return Mono.fromFuture(this::sharedFetch, true);
    }

    private synchronized CompletableFuture<JWKSet> sharedFetch() {
        if (fetching == null || fetching.isDone()) {
            fetching = Mono.delay(Duration.ofNanos(Math.max(0, triedAt + SPACING - ticker.read())))
                    .flatMap(tick -> fetch(ticker.read()))
                    .toFuture();
        }
        return fetching;
    }

    private Mono<JWKSet> fetch(long startedAt) {
        return issuer.fetchKeys()
                .doOnNext(keys -> {
                    known = new Snapshot(keys, startedAt);
                    triedAt = startedAt;
                    lastFailure = null;
                })
                .doOnError(this::recordFailure);
    }

    private void recordFailure(Throwable error) {
        triedAt = ticker.read();
        if (!Objects.equals(lastFailure, error.getMessage())) {
            lastFailure = error.getMessage();
            log.warn("{}", lastFailure);
        }
    }
}
