package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * What a token is cached under. A verdict against the key is part of it, so no token from before the verdict is found
 * again, and no clocks are compared.
 *
 * @param unhealthyAt when a check found the key rejected or missing, if that verdict stands
 */
record CurrentKey(ServiceAccount account, @Nullable Instant unhealthyAt) implements EnterpriseStatus {

    @Override
    public Mono<CurrentKey> keyOrError(EnterpriseId id) {
        return Mono.just(this);
    }
}
