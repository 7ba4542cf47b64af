package dev.emm.onboarding.core.web.idempotency;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Goal;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/**
 * What a request has achieved so far.
 *
 * @param id the resource's, by which a repeat of the request reads it again
 * @param awaited the work on which the answer still depends
 */
public record RequestResult<T>(
        HttpStatus status, String id, T resource, @Nullable Awaited awaited) {

    public record Awaited(UUID workId, Goal goal) {}

    public static RequestResult<Enterprise> of(HttpStatus status, Enterprise enterprise) {
        return new RequestResult<>(status, enterprise.id().value(), enterprise, null);
    }
}
