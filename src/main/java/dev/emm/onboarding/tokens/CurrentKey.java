package dev.emm.onboarding.tokens;

import dev.emm.onboarding.core.enterprise.ServiceAccount;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What a token is cached under. A verdict against the key is part of it, so no token from before the verdict is found
 * again, and no clocks are compared.
 *
 * @param foundDeadAt when a check found the key rejected or missing, if that verdict stands
 */
record CurrentKey(ServiceAccount account, @Nullable Instant foundDeadAt) {}
