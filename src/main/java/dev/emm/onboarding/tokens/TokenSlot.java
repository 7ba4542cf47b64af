package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.problem.Problem;
import org.jspecify.annotations.Nullable;

/** What a replica knows of one key: its latest token, and the failures since then. Times are in nanoseconds. */
final class TokenSlot {

    record Failures(int inARow, Problem last, long pausedUntil) {}

    final CurrentKey key;
    volatile @Nullable IssuedToken token;
    volatile @Nullable Failures failures;
    volatile long exchangeStartedAt;

    TokenSlot(CurrentKey key) {
        this.key = key;
    }

    /**
     * The slot that takes this one's place. A bad verdict keeps the failures, and drops the token unless the key is only
     * rejected. A key that is healthy again loses its failures. Another key starts with nothing.
     */
    TokenSlot succeededFor(CurrentKey next) {
        var successor = new TokenSlot(next);
        if (next.isSameKeyAs(key)) {
            boolean healthy = next.unhealthyAt() == null;
            successor.failures = healthy ? null : failures;
            successor.token = healthy || next.onlyRejected() ? token : null;
        }
        return successor;
    }

    /** One failure may be chance. */
    boolean isKnownToFail() {
        Failures known = failures;
        return known != null && known.inARow() > 1;
    }
}
