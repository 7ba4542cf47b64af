package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.Enterprise;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.ServiceAccount;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What a token is cached under. A verdict against the key is part of it, so no token from before the verdict is found
 * again, and no clocks are compared.
 *
 * @param foundDeadAt when a check found the key rejected or missing, if that verdict stands
 */
record CurrentKey(ServiceAccount account, @Nullable Instant foundDeadAt) {

    static CurrentKey of(Enterprise bound) {
        Health health = bound.health();
        Instant foundDeadAt = health == null
                ? null
                : switch (health.status()) {
                    case REJECTED, SECRET_MISSING -> health.checkedAt();
                    case OK, UNKNOWN -> null;
                };
        return new CurrentKey(bound.requireAccount(), foundDeadAt);
    }
}
