package dev.emm.onboarding.core.web.binding;

import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.enterprise.Origin;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a route needs to know about its request, besides the body. Declare it as a handler's parameter.
 *
 * @param route the method and the path
 * @param basePath the prefix under which the service is reached; mostly empty
 * @param preferredWait what {@code Prefer} asks for, if anything
 */
public record RequestContext(
        Origin origin,
        String route,
        String basePath,
        @Nullable Duration preferredWait,
        @Nullable String idempotencyKey) {

    private static final Duration DEFAULT_WAIT = Duration.ofSeconds(10);

    /** The {@code Location} of one of the service's own paths. */
    public URI locationOf(String path) {
        return URI.create(basePath + path);
    }

    /** How long to wait for work that this request has started or joined. */
    public Duration waitForWork() {
        return waitOr(DEFAULT_WAIT);
    }

    public Duration waitOr(Duration otherwise) {
        return requireNonNullElse(preferredWait, otherwise);
    }
}
