package dev.emm.onboarding.core.enterprise;

import dev.emm.onboarding.core.database.RowIds;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The request behind a change.
 *
 * @param requestId the same for every repeat of a request that has an idempotency key
 * @param actor the caller, as events name it
 * @param trace the request's W3C {@code traceparent}, which background work continues
 */
public record Origin(UUID requestId, String actor, @Nullable String trace) {

    static final String SYSTEM = "system";

    /** For what the service starts by itself. */
    public static Origin system() {
        return new Origin(RowIds.random(), SYSTEM, null);
    }
}
