package dev.emm.onboarding.core.work;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** How often in a row Google has rejected a key, and since when. */
public record Rejections(int count, @Nullable Instant since) {

    public static final Rejections NONE = new Rejections(0, null);

    private static final int CONVINCING = 3;

    /** A start that lies in the future is from before the clock was put back, and is replaced. */
    public Rejections plusOne(Instant now) {
        return new Rejections(count + 1, since == null || since.isAfter(now) ? now : since);
    }

    /** One or two rejections can be a hiccup of Google's. */
    public boolean areConvincing() {
        return count >= CONVINCING;
    }

    Duration lasting(Instant now) {
        return Duration.between(requireNonNullElse(since, now), now);
    }
}
