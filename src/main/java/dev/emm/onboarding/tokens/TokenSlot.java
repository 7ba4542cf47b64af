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

    /** The slot that takes this one's place. Only a verdict against the same key keeps the failures. */
    TokenSlot succeededFor(CurrentKey next) {
        var successor = new TokenSlot(next);
        if (next.account().equals(key.account()) && next.unhealthyAt() != null) {
            successor.failures = failures;
        }
        return successor;
    }

    /** One failure may be chance. */
    boolean isKnownToFail() {
        Failures known = failures;
        return known != null && known.inARow() > 1;
    }
}
